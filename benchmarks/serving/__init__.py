"""The server, beside an earlier release and other servers. Linux."""
