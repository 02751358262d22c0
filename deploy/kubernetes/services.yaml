# One address for all replicas. It spreads connections, so each client uses one replica at a time.
apiVersion: v1
kind: Service
metadata:
  name: fixdec
spec:
  selector:
    app.kubernetes.io/name: fixdec
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
      appProtocol: kubernetes.io/h2c
    - name: http
      port: 8080
      targetPort: http
      appProtocol: http
---
# An address for each replica. A client with the round_robin policy spreads its calls over them.
apiVersion: v1
kind: Service
metadata:
  name: fixdec-replicas
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: fixdec
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
