"""Internal. The live demo, which animates one real run beside its bound; and the class game."""
