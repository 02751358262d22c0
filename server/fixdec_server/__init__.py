"""The fixdec server. Its modules are internal: use the `fixdec-server` command or the client."""
