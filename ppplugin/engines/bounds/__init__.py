"""Lower bounds. docs/developers/engines.md states each as a formula."""
