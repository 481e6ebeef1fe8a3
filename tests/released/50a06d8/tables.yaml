# A recipe that writes a table of every kind.
base: demo
corpus: {training_adults: 8, training_children: 4, test_adults: 1, test_children: 3, utterances: 4}
models:
  mono:
    hmm: {iterations: 10, gaussians: 100, garbage_gaussians: 4}
stages:
  enrol: {reserved: 2}
studies:
  rapid: [] # that of the demo enrols more than is reserved here
  main:
    - {models: [mono], sets: [dev_child], lm: digits, methods: [none, vtln]}
analyses:
  voices: &survey {study: main, model: mono, sets: [train_adult, train_child]}
  cepstra: *survey
  spectra: *survey
  vowels: *survey
  phones: *survey
  errors: &decodes {study: main, model: mono, sets: [dev_child], lm: digits, methods: [none, vtln]}
  ranking: {<<: *decodes, methods: [none]}
  warps: {<<: *decodes, methods: [vtln]}
  enrolment: {<<: *decodes, methods: [vtln], amounts: [1]}
  verdicts: {<<: *decodes, findings: [{claim: VTLN helps, method: vtln, published_gain: 50}]}
