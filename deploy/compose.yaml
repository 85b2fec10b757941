# Four voters on one machine: docker compose -p xudanu -f deploy/compose.yaml up --build

x-node: &node
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

x-environment: &environment
  XUDANU_PEER: node1,node2,node3,node4
  # Anyone who reaches a port may write, so remove this before publishing one beyond loopback.
  XUDANU_PUBLIC: write

services:
  node1:
    <<: *node
    environment:
      <<: *environment
      XUDANU_NAME: node1
    ports: ['127.0.0.1:8081:8080']
    volumes: ['node1:/data']

  node2:
    <<: *node
    environment:
      <<: *environment
      XUDANU_NAME: node2
    ports: ['127.0.0.1:8082:8080']
    volumes: ['node2:/data']

  node3:
    <<: *node
    environment:
      <<: *environment
      XUDANU_NAME: node3
    ports: ['127.0.0.1:8083:8080']
    volumes: ['node3:/data']

  node4:
    <<: *node
    environment:
      <<: *environment
      XUDANU_NAME: node4
    ports: ['127.0.0.1:8084:8080']
    volumes: ['node4:/data']

volumes:
  node1:
  node2:
  node3:
  node4:
