# Laid over config.yaml: the demo with budgets that give equal routes, and with a command variant.
studies:
  demo:
    algorithms: [hgamp-plus, hgamp-b, by-command]
iterations: 2000
variants:
  by-command:
    command: clrp solve {instance} --seed {seed} --iterations 500 --out {out}
    seconds: 120
