"""The arithmetic, which the server and the client share. Its modules are internal."""
