# /etc/kachel/kachel.yaml, on every gateway and worker. The secrets are in secrets.env.
dataDir: /var/lib/kachel
cloud:
  # Only a gateway listens here.
  listen:
    host: 0.0.0.0
    port: 8883
    tls: { cert: /etc/kachel/cert.pem, key: /etc/kachel/key.pem }
  # Health checks, metrics and the fleet page. Keep this port on the private network.
  http:
    host: 0.0.0.0
    port: 8081
  limits:
    # Behind a load balancer all homes come from its address. Without one, leave this out.
    connectionsPerMinute: 100000
  nats:
    servers: [nats://10.0.0.11:4222, nats://10.0.0.12:4222, nats://10.0.0.13:4222]
    replicas: 3
    username: kachel
