"""The calls over gRPC. A request goes through service, then admission if it is heavy, then wire."""
