"""Tagged meshes."""
