"""The conduction core: potential and heat on any tagged mesh, in one to three dimensions."""
