# Measures assess on sessions in which an adult helps the child, spliced from speechocean762. It trains nothing.
corpus: {script: spliced, adults: true}

models:
  english: {file: english}

studies:
  main: # It always runs, so it has the half on which settings may be chosen.
    - {models: [english], sets: [tuning], task: told}
  held_out: # Run it once they are chosen.
    - {models: [english], sets: [held_out], task: told}
