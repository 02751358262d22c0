apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: fixdec
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: fixdec
