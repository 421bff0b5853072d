apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  template:
    spec:
      tolerations:
        - { key: nvidia.com/gpu, operator: Exists, effect: NoSchedule }
      containers:
        - name: worker
          env:
            - { name: IOZI_BACKEND, value: gpu }
            # Without a hardware adapter the pod exits, and says why.
            - { name: IOZI_REQUIRE_HARDWARE, value: "true" }
            # `graphics` mounts the Vulkan driver.
            - { name: NVIDIA_DRIVER_CAPABILITIES, value: "compute,utility,graphics" }
            # The driver's shader cache, since the root file system is read-only.
            - { name: XDG_CACHE_HOME, value: /tmp }
          # Waiting for the GPU takes one core, and packing the first configurations another.
          resources:
            requests: { cpu: "2", memory: 2Gi, nvidia.com/gpu: "1" }
            limits: { cpu: "2", memory: 4Gi, nvidia.com/gpu: "1" }
