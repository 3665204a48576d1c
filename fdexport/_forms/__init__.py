"""The Diagram and binary-model forms."""
