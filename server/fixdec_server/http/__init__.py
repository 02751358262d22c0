"""DecimalService over HTTP, by the unary part of the Connect protocol.

Only a server with --http-listen imports this package.
"""
