"""The built-in meshes, graded towards the contact. They need no mesher but our own."""
