apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: fixdec
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: fixdec
  minReplicas: 2
  maxReplicas: 10
  metrics:
    # Of the one processor requested, which is all that small calls can use.
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 70
