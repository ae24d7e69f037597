"""The commands. Each is the function `command` of the module that is named here."""

COMMANDS = {
    "open": "open",
    "convert": "convert",
    "solve": "solve",
    "check": "check",
    "explain": "explain",
    "lots": "lots",
    "tradeoff": "tradeoff",
    "load": "load",
    "inspect": "inspect",
    "validate": "validate",
    "import": "import_",
    "template": "template",
    "model": "model",
    "schema": "schema",
    "formats": "formats",
    "batch": "batch",
    "watch": "watch",
    "prepare": "prepare",
    "install-post": "install_post",
}
