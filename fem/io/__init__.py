"""Files in and out: text, documents, tables and output folders. It knows no physics."""
