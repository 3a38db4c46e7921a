benchmarks:
  published: pairs.csv
  instances:
    ring: {network: ring/ring_links.txt, routes: 2, min_nodes: 2, max_nodes: 3, evaluations: 100, front_evaluations: 50}
