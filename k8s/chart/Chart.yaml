apiVersion: v2
name: iozi
description: A coordinator, NATS and workers that find pair potentials from g(r) and S(q)
version: 0.2.0
appVersion: 0.2.0
kubeVersion: ">=1.27.0-0"
