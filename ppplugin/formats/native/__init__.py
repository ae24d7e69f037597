"""ppplugin's own documents, as JSON and as XML."""
