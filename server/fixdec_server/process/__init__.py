"""The fixdec-server process: its flags, its log, its start and its end."""
