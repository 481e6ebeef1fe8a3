# TIDIGITS, with a study for each paper's set-up.
corpus: {script: tidigits}

frontends:
  cui: &cui {sample_rate: 8000, filters: 23, delta_window: 0}
  cui_mfcc1: {<<: *cui, kind: mfcc1, filters: 128}
  cui_cep: {<<: *cui, kind: cep, filters: 128}
  wang: {sample_rate: 8000, filters: 23, energy: raw}
  claes: {energy: raw, power: true}
  plp_8k: {kind: plp, sample_rate: 8000}
  pmvdr_8k: {kind: pmvdr, sample_rate: 8000}

models:
  word: &word
    train: train_adult
    frontend: mfcc_8k
    hmm: {type: word}
  word_plp: {<<: *word, frontend: plp_8k}
  word_pmvdr: {<<: *word, frontend: pmvdr_8k}
  word_child: {<<: *word, train: train_child}
  word_all: {<<: *word, train: train_all}
  word_aged: {<<: *word, train: train_child, age_groups: [10]}
  cui: &men
    train: train_male
    frontend: cui
    hmm: {type: mono, gaussians: 400}
  cui_mfcc1: {<<: *men, frontend: cui_mfcc1}
  cui_cep: {<<: *men, frontend: cui_cep}
  wang: {<<: *men, frontend: wang}
  claes: &claes
    train: train_adult
    frontend: claes
    hmm: {type: word, states: 11}
  claes_child: {<<: *claes, train: train_child}

decode: {beam: 60}

studies:
  main:
    - {models: [word], sets: [test_adult], lm: digits}
    - {models: [word], sets: [test_child], lm: digits, methods: [none, vtln, pitchfb+vtln+cmllr]}
  ghai:
    - &ghai {title: "Ghai 3.4 to 7.10", models: [word], sets: [test_child], lm: digits, by: pitch,
             methods: [none, vtln_utterance, pitch, rate, oq, rq, sq, fewer_filters, fixed_width, pitchfb, truncate_4,
                       coefficients, truncate_adaptive]}
    - {<<: *ghai, title: "Ghai 3.6 and 6.6", by: null, methods: [none, vtln_utterance, pitch, rate, pitchfb],
       then: [none, mllr, mllr_cov, cmllr]}
    - {<<: *ghai, title: "Ghai 5.2", models: [word_plp], methods: [none, pitch]}
    - {<<: *ghai, title: "Ghai 5.4", models: [word_pmvdr], methods: [lp_order_10, lp_order_15, none, lp_order_25]}
  cui:
    - {title: "Cui and Alwan 1 to 3", models: [cui_cep, cui_mfcc1, cui], sets: [test_child], lm: digits,
       methods: &amounts [enrol_1, enrol_2, enrol_5, enrol_10],
       then: [none, vtln, mllr, peaks_f1_f3, peaks, peaks_no_bias, peaks_group]}
  wang:
    - &wang {title: "Wang et al. 3: supervised", models: [wang], sets: [test_child], lm: digits, methods: *amounts,
             then: [none, mllr_supervised, peaks_supervised, peaks_phone_supervised, peaks_mixture_supervised,
                    psat_supervised]}
    - {<<: *wang, title: "Wang et al. 4: unsupervised", then: [none, mllr, peaks, peaks_mixture, psat]}
  claes:
    - &table {title: "Claes et al. 2", models: [claes], sets: [test_child], lm: digits,
              methods: [none, f3warp_group, f3warp_group_exact]}
    - {<<: *table, models: [claes_child], methods: [none]}
  potamianos:
    - &training {title: "Potamianos and Narayanan II", models: [word, word_child, word_all], sets: [test_child],
                 lm: digits, methods: [none, warpbias]}
    - {<<: *training, title: "Potamianos and Narayanan III", models: [word_all], by: sex,
       methods: [none, bias, vtln_utterance, warpbias, biwarp]}
  # It needs the children's ages.
  potamianos_ages:
    - {<<: *training, title: "Age-dependent models", models: [word_aged], methods: [none, warpbias, select]}

stages:
  f3warp_group_exact: {stage: f3warp, per: group, linear: false}
