# Models trained on the adults of speechocean762, tested on its children.

corpus: {script: speechocean762}

methods: &methods
  best: vtln+cmllr_weighted+cmllr_weighted
  ssl_best: vtln+cmllr_weighted

models:
  mono:
    train: train_adult
    usage: {method: pitchfb+vtln+cmllr}
    hmm: {type: mono, gaussians: 2000, variance_smoothing: 50}
  mono_male: &mono_male
    train: train_male
    hmm: {type: mono, gaussians: 2000, variance_smoothing: 50}
  mono_male_8k: {<<: *mono_male, frontend: mfcc_8k}
  mono_male_short: {<<: *mono_male, frontend: mfcc_short}
  mono_male_plp: {<<: *mono_male, frontend: plp}
  mono_male_pmvdr: {<<: *mono_male, frontend: pmvdr}
  mono_male_pitchfb: {<<: *mono_male, aligner: mono_male, method: pitchfb}
  mono_child: {<<: *mono_male, train: train_child}
  mono_male_cep: {<<: *mono_male, frontend: cep}
  mono_male_mfcc1: {<<: *mono_male, frontend: mfcc1}
  mono_all: {<<: *mono_male, train: train_all, age_groups: [10, 16]}
  # 105 minutes of speech feed only a small tree: 1,000 leaves make more errors than 400.
  tri:
    train: train_adult
    aligner: mono
    hmm: {type: tri, leaves: 400, gaussians: 4000, variance_smoothing: 50}
    decode: {lm_weight: 19}
  sat:
    train: train_adult
    aligner: tri
    hmm: {type: sat, leaves: 400, gaussians: 4000, variance_smoothing: 50}
    decode: {lm_weight: 19}
  # The matched reference. digits_dev holds its training speakers.
  sat_child:
    train: train_child
    aligner: tri
    hmm: {type: sat, leaves: 400, gaussians: 4000, variance_smoothing: 50}
    decode: {lm_weight: 19}
  # The best that the adults' speech alone gave. The study `ablation` takes each part away.
  best: &best
    train: train_adult
    aligner: tri
    method: vtln
    augmentation: [{duration: 1.25, warp: 1.04}]
    hmm: &smoothed {type: sat, smoothing: 10, gaussians: 2000, leaves: 500, variance_smoothing: 50, iterations: 15,
                    mllt_iterations: [1, 2, 4, 6], cmllr_iterations: [3, 7, 11]}
    decode: {lm_weight: 14, penalty: 0.5, mbr_scale: 0.5}
    decode_by_lm: {digits: {penalty: 3}}
    usage: {method: best, methods: *methods}
  best_no_copy: {<<: *best, augmentation: []}
  best_no_vtln: {<<: *best, method: none}
  best_no_smoothing:
    <<: *best
    hmm: {<<: *smoothed, smoothing: 0, gaussians: 4000, leaves: 400}
    decode: {lm_weight: 17, penalty: 0.5, mbr_scale: 0.5}
  # These need the extra smallvoice[ssl].
  ssl: &ssl
    train: train_adult
    frontend: mfcc_ssl
    aligner: tri
    augmentation: [{duration: 1.3, warp: 0.92}, {duration: 1.7, warp: 1.08}]
    hmm: {<<: *smoothed, splice: 2, dimensions: 50, iterations: 10, mllt_iterations: [1, 2, 4], cmllr_iterations: []}
    decode: {lm_weight: 32, penalty: 1, mbr_scale: 1}
    decode_by_lm: {known: {lm_weight: 40, penalty: 0.5}}
    usage: {method: ssl_best, methods: *methods}
  ssl_all: {<<: *ssl, train: train_all, augmentation: [{duration: 1.3}]}

lms:
  # Recognition of unseen sentences.
  open:
    text: [train_adult, train_child]
  # A reading tutor, which knows the text.
  known: &known
    text: [train_adult, train_child]
    known_text:
      dev: [dev_child, dev_adult]
      eval: [eval_child, eval_adult]
  known_trigram:
    <<: *known
    order: 3

studies:
  main:
    - models: [mono, mono_male]
      sets: [digits_dev, digits_eval]
      lm: digits
      methods: [none, vtln, pitchfb, mllr, mllr_cov, cmllr, pitchfb+vtln, pitchfb+vtln+cmllr]
    - models: [mono, mono_male]
      sets: [dev_child, eval_child]
      lm: known
      methods: [none, vtln, pitchfb, pitchfb+vtln, pitchfb+vtln+cmllr]
    - models: [tri, sat]
      sets: [dev_child, eval_child]
      lm: known
      methods: [none, cmllr, vtln, vtln+cmllr]
    - {models: [sat], sets: [dev_child, eval_child], lm: open, methods: [vtln+cmllr]}
    - &best_on {models: [best], sets: [dev_child, eval_child], lm: known, methods: [none, best]}
    - {<<: *best_on, lm: open}
    - {<<: *best_on, sets: [digits_dev, digits_eval], lm: digits}
  ablation:
    - &chain {<<: *best_on, title: "The method best, stage by stage", methods: [none, vtln, vtln+cmllr, vtln+cmllr_weighted, best]}
    - {<<: *chain, lm: open}
    - {<<: *chain, sets: [digits_dev, digits_eval], lm: digits}
    - &parts {title: "The model best, less each part", models: [best, best_no_copy, best_no_vtln, best_no_smoothing],
              sets: [dev_child, eval_child], lm: open, methods: [best]}
    - {<<: *parts, sets: [digits_dev, digits_eval], lm: digits}
  ssl:
    - &encoded {models: [ssl, ssl_all], sets: [dev_child, eval_child], lm: known, methods: [none, ssl_best]}
    - {<<: *encoded, lm: open}
    - {<<: *encoded, models: [ssl], sets: [digits_dev, digits_eval], lm: digits}
    - {<<: *encoded, models: [ssl_all], sets: [digits_eval], lm: digits}
  reference:
    - {models: [sat], sets: [dev_adult, eval_adult], lm: known, methods: [none, cmllr]}
    - {models: [sat_child], sets: [dev_child, eval_child], lm: known, methods: [none, cmllr]}
    - {models: [sat], sets: [dev_child, eval_child], lm: known_trigram, methods: [none, cmllr]}
  # The tables of Ghai (2011). A pass over the sentences is slow, so they get fewer rows.
  pitch:
    - &digits {models: [mono_male], sets: [digits_dev, digits_eval], lm: digits, by: pitch,
               title: "Ghai 3.3: a change of pitch", methods: [none, pitch]}
    - {<<: *digits, title: "Ghai 3.4: each acoustic correlate", by: null,
       methods: [none, pitch, rate, oq, rq, sq, vtln]}
    - {<<: *digits, title: "Ghai 3.6: normalisation, then adaptation", by: null,
       methods: [none, vtln, pitch, rate], then: [none, mllr, mllr_cov, cmllr]}
    - {<<: *digits, title: "Ghai 5.2: PLP and a change of pitch", models: [mono_male_plp], methods: [none, pitch, vtln]}
    - {<<: *digits, title: "Ghai 5.4: the order of PMVDR, trained at 20", models: [mono_male_pmvdr],
       methods: [lp_order_10, lp_order_15, none, lp_order_25, vtln]}
    - {<<: *digits, title: &filters "Ghai 6.2: the number of filters, trained with 26",
       methods: [none, fewer_filters_22, fewer_filters_18, fewer_filters_15, fewer_filters_13]}
    - &sentences {models: [mono_male], sets: [dev_child, eval_child], lm: known, by: pitch,
                  title: *filters, methods: [none, fewer_filters_18]}
    - {<<: *digits, title: &width "Ghai 6.3: one bandwidth below 1 kHz",
       methods: [none, fixed_width_150, fixed_width_250, fixed_width_300, fixed_width_400, fixed_width_500]}
    - {<<: *sentences, title: *width, methods: [none, fixed_width_300]}
    - &pitchfb {<<: *digits, title: "Ghai 6.6: filters as wide as F0", by: null,
                methods: [none, pitchfb], then: [none, vtln, cmllr]}
    - {<<: *pitchfb, sets: [dev_child, eval_child], lm: known}
    - {<<: *pitchfb, models: [mono_male_pitchfb], methods: [pitchfb]}
    - {<<: *digits, title: &length "Ghai 7.1: the number of cepstra, with C0",
       methods: [none, truncate_11, truncate_9, truncate, truncate_6, truncate_5, truncate_4, truncate_3, coefficients]}
    - {<<: *sentences, title: *length, methods: [none, truncate_9, truncate]}
    - &adaptive {<<: *digits, title: "Ghai 7.10: adaptive truncation", by: null, methods: [none, truncate_adaptive]}
    - {<<: *adaptive, sets: [dev_child, eval_child, dev_adult], lm: known}
    - &combined {<<: *sentences, title: "Ghai 7.12: adaptive truncation, VTLN and CMLLR", by: null,
                 methods: [none, vtln, truncate_adaptive, truncate_adaptive+vtln], then: [none, cmllr]}
    - {<<: *combined, models: [mono_child], methods: [none, vtln, truncate_matched, truncate_matched+vtln]}
    - {<<: *digits, title: "At 8 kHz, as in the thesis", models: [mono_male_8k],
       methods: [none, vtln, truncate, truncate_adaptive, pitchfb, fewer_filters, fixed_width, pitch, rate]}
    - {<<: *digits, title: "A model retrained with 7 cepstra", models: [mono_male_short], methods: [none, vtln]}

  # The four papers on adaptation from little speech.
  rapid:
    - &rapid {title: "Unsupervised, from all of a speaker's speech", models: [mono_male], sets: [dev_child, eval_child],
              lm: known, methods: [none, f3warp, peaks, peaks_phone, peaks_mixture, psat, warpbias, biwarp]}
    - &enrolled {<<: *rapid, title: "Unsupervised, from 1 to 10 enrolment utterances",
                 methods: [enrol_1, enrol_2, enrol_5, enrol_10],
                 then: [none, vtln, mllr, cmllr, peaks, peaks_mixture, psat]}
    - {<<: *enrolled, title: "Supervised, from 1 to 10 enrolment utterances",
       then: [none, vtln_supervised, mllr_supervised, cmllr_supervised, peaks_supervised, peaks_mixture_supervised,
              psat_supervised]}
    - {title: "Cui and Alwan 1 to 3: kinds of features, and alignments", models: [mono_male_cep, mono_male_mfcc1, mono_male],
       sets: [digits_dev, digits_eval], lm: digits,
       methods: [none, vtln, vtln_utterance, peaks_f1_f3, peaks, peaks_no_bias, peaks_group]}
    - {title: "Claes et al. 2, and other stages", models: [mono_male], sets: [digits_dev, digits_eval], lm: digits,
       methods: [none, f3warp, f3warp_exact, f3warp_group, vtln, classwarp, mllr, mllr+map]}
    - &training {<<: *rapid, title: "Potamianos and Narayanan II: who the model learnt from",
                 models: [mono, mono_child, mono_all], methods: [none, warpbias]}
    - {<<: *training, models: [mono_all], methods: [select]}
    - {<<: *rapid, title: "Potamianos and Narayanan III: warp and bias", models: [mono_all], by: sex,
       methods: [none, bias, vtln_utterance, warpbias]}

analyses:
  enrolment:
    study: rapid
    model: mono_male
    sets: [dev_child, eval_child]
    lm: known
    methods: [vtln, mllr, cmllr, peaks, peaks_mixture, psat, vtln_supervised, mllr_supervised, cmllr_supervised,
              peaks_supervised, peaks_mixture_supervised, psat_supervised]
  voices: &survey {study: pitch, model: mono_male, sets: [train_adult, train_child]}
  cepstra: *survey
  spectra: *survey
  vowels: *survey
  phones: {<<: *survey, study: [pitch, rapid]}
  errors: {study: pitch, model: mono_male, sets: [dev_child, eval_child], lm: known, methods: [none, truncate, vtln]}
  ranking: {study: pitch, model: mono_male, sets: [digits_dev], lm: digits}
