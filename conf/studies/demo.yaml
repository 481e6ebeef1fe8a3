# The demo's studies of the papers, and the further models that they need. demo.yaml builds on this file.

models:
  word: &word
    train: train_adult
    hmm: {type: word, iterations: 20}
  word_plp: {<<: *word, frontend: plp}
  word_pmvdr: {<<: *word, frontend: pmvdr}
  word_8k: {<<: *word, frontend: mfcc_8k}
  word_short: {<<: *word, frontend: mfcc_short}
  word_pitchfb: {<<: *word, aligner: word, method: pitchfb}
  word_child: {<<: *word, train: train_child}
  word_cep: {<<: *word, frontend: cep}
  word_mfcc1: {<<: *word, frontend: mfcc1}
  word_all: {<<: *word, train: train_all, age_groups: [10, 16]}
  mono:
    train: train_adult
    hmm: {type: mono, iterations: 20, gaussians: 400}

studies:
  # The tables of Ghai (2011).
  pitch:
    - &digits {models: [word], sets: [dev_child], lm: digits, by: pitch,
               title: "Ghai 3.3: a change of pitch", methods: [none, pitch]}
    - {<<: *digits, title: "Ghai 3.4: each acoustic correlate", by: null,
       methods: [none, pitch, rate, oq, rq, sq, vtln]}
    - {<<: *digits, title: "Ghai 3.6: normalisation, then adaptation", by: null,
       methods: [none, vtln, pitch, rate], then: [none, mllr, mllr_cov, cmllr]}
    - {<<: *digits, title: "Ghai 5.2: PLP and a change of pitch", models: [word_plp], methods: [none, pitch, vtln]}
    - {<<: *digits, title: "Ghai 5.4: the order of PMVDR, trained at 20", models: [word_pmvdr],
       methods: [lp_order_10, lp_order_15, none, lp_order_25, vtln]}
    - {<<: *digits, title: &filters "Ghai 6.2: the number of filters, trained with 26",
       methods: [none, fewer_filters_22, fewer_filters_18, fewer_filters_15, fewer_filters_13]}
    - {<<: *digits, title: &width "Ghai 6.3: one bandwidth below 1 kHz",
       methods: [none, fixed_width_150, fixed_width_250, fixed_width_300, fixed_width_400, fixed_width_500]}
    - &pitchfb {<<: *digits, title: "Ghai 6.6: filters as wide as F0", by: null,
                methods: [none, pitchfb], then: [none, vtln, cmllr]}
    - {<<: *pitchfb, models: [word_pitchfb], methods: [pitchfb]}
    - {<<: *digits, title: &length "Ghai 7.1: the number of cepstra, with C0",
       methods: [none, truncate_11, truncate_9, truncate, truncate_6, truncate_5, truncate_4, truncate_3, coefficients]}
    - &adaptive {<<: *digits, title: "Ghai 7.10: adaptive truncation", by: null, methods: [none, truncate_adaptive], sets: [dev_child, dev_adult]}
    - &combined {<<: *digits, title: "Ghai 7.12: adaptive truncation, VTLN and CMLLR", by: null,
                 methods: [none, vtln, truncate_adaptive, truncate_adaptive+vtln], then: [none, cmllr]}
    - {<<: *combined, models: [word_child], methods: [none, vtln, truncate_matched, truncate_matched+vtln]}
    - {<<: *digits, title: "At 8 kHz, as in the thesis", models: [word_8k],
       methods: [none, vtln, truncate, truncate_adaptive, pitchfb, fewer_filters, fixed_width, pitch, rate]}
    - {<<: *digits, title: "A model retrained with 7 cepstra", models: [word_short], methods: [none, vtln]}

  # The four papers on adaptation from little speech.
  rapid:
    - &rapid {title: "Unsupervised, from all of a speaker's speech", models: [word], sets: [dev_child],
              lm: digits, methods: [none, f3warp, peaks, peaks_phone, peaks_mixture, psat, warpbias, biwarp]}
    - &enrolled {<<: *rapid, title: "Unsupervised, from 1 to 10 enrolment utterances",
                 methods: [enrol_1, enrol_2, enrol_5, enrol_10],
                 then: [none, vtln, mllr, cmllr, peaks, peaks_mixture, psat]}
    - {<<: *enrolled, title: "Supervised, from 1 to 10 enrolment utterances",
       then: [none, vtln_supervised, mllr_supervised, cmllr_supervised, peaks_supervised, peaks_mixture_supervised,
              psat_supervised]}
    - {title: "Cui and Alwan 1 to 3: kinds of features, and alignments", models: [word_cep, word_mfcc1, word],
       sets: [dev_child], lm: digits,
       methods: [none, vtln, vtln_utterance, peaks_f1_f3, peaks, peaks_no_bias, peaks_group]}
    - {title: "Claes et al. 2, and other stages", models: [word], sets: [dev_child], lm: digits,
       methods: [none, f3warp, f3warp_exact, f3warp_group, vtln, classwarp, mllr, mllr+map]}
    - &training {<<: *rapid, title: "Potamianos and Narayanan II: who the model learnt from",
                 models: [word, word_child, word_all], methods: [none, warpbias]}
    - {<<: *training, models: [word_all], methods: [select]}
    - {<<: *rapid, title: "Potamianos and Narayanan III: warp and bias", models: [word_all], by: sex,
       methods: [none, bias, vtln_utterance, warpbias]}

analyses:
  enrolment:
    study: rapid
    model: word
    sets: [dev_child]
    lm: digits
    methods: [vtln, mllr, cmllr, peaks, peaks_mixture, psat, vtln_supervised, mllr_supervised, cmllr_supervised,
              peaks_supervised, peaks_mixture_supervised, psat_supervised]
  voices: &survey {study: pitch, model: mono, sets: [train_adult, train_child]}
  cepstra: *survey
  spectra: *survey
  vowels: *survey
  phones: {<<: *survey, study: [pitch, rapid]}
  errors: {study: pitch, model: word, sets: [dev_child], lm: digits, methods: [none, truncate, vtln]}
  ranking: {study: pitch, model: word, sets: [dev_child], lm: digits}
