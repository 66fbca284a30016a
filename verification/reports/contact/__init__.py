"""`railtherm contact`: a module for each tool."""
