"""The page of `ppplugin open`. Only that command loads this package, and with it Flask."""
