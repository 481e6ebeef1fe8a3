# Every config key and stage name of the release.
base: demo
name: every_key
shards: 1
survey_utterances: 6
corpus: {script: demo, seed: 0, training_adults: 32, training_children: 18, test_adults: 10, test_children: 18, utterances: 12}
decode: {lm_weight: 15.0, penalty: 0.0, beam: 11.0, max_active: 2000, lattice_beam: 5.0, nbest: 50, risk_scale: 0.25}
frontends:
  all_mfcc: {kind: mfcc, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, filters: 26, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12, lp_order: null,
    compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker, variance: false,
    encoder: null, layer: 9, encoder_dimensions: 48, precision: auto}
  all_mfcc1: {kind: mfcc1, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, filters: 128, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12, lp_order: null,
    compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker, variance: false,
    encoder: null, layer: 9, encoder_dimensions: 48, precision: auto}
  all_cep: {kind: cep, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, filters: 128, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12, lp_order: null,
    compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker, variance: false,
    encoder: null, layer: 9, encoder_dimensions: 48, precision: auto}
  all_plp: {kind: plp, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, filters: 26, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12, lp_order: null,
    compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker, variance: false,
    encoder: null, layer: 9, encoder_dimensions: 48, precision: auto}
  all_pmvdr: {kind: pmvdr, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, filters: 26, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12, lp_order: null,
    compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker, variance: false,
    encoder: null, layer: 9, encoder_dimensions: 48, precision: auto}
  all_fbank: {kind: fbank, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, filters: 26, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12, lp_order: null,
    compression: 0.33, all_pass: 0.42, lifter: 22, energy: none, deltas: 2, delta_window: 2, normalise: speaker, variance: false,
    encoder: null, layer: 9, encoder_dimensions: 48, precision: auto}
  all_ssl: {kind: ssl, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, filters: 26, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12, lp_order: null,
    compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker, variance: false,
    encoder: facebook/wav2vec2-base-960h, layer: 9, encoder_dimensions: 48, precision: auto}
stages:
  all_bias: {stage: bias, supervised: false, prior_frames: 50.0, least_frames: 20.0}
  all_biwarp: {stage: biwarp, supervised: false, prior_frames: 50.0, least_frames: 20.0, strings: 1, most_apart: 0.06}
  all_classwarp:
    stage: classwarp
    supervised: false
    classes:
      vowels: [AA, AE, AH, AO, AW, AY, EH, ER, EY, IH, IY, OW, OY, UH, UW]
      glides: [L, R, W, Y]
      nasals: [M, N, NG]
      obstruents: [B, CH, D, DH, F, G, HH, JH, K, P, S, SH, T, TH, V, Z, ZH]
    class_frames: 100.0
  all_cmllr:
    stage: cmllr
    supervised: false
    shape: block
    least_frames: {full: 1000.0, block: 300.0, diagonal: 100.0, bias: 20.0}
    prior_frames: 100.0
    silence_weight: 0.0
    weighted: false
  all_coefficients:
    stage: coefficients
    supervised: false
    keep: [DC0, C1, C0, DC1, DC2, DDC0, C2, DDC2, C3, C4, DDC1, DC3]
  all_enrol: {stage: enrol, supervised: false, reserved: 10, utterances: 10}
  all_f3warp: {stage: f3warp, supervised: false, linear: true, per: speaker, f3: null}
  all_fewer_filters: {stage: fewer_filters, supervised: false, filters: 15}
  all_fixed_width: {stage: fixed_width, supervised: false, width_hz: 250.0, below_hz: 1000.0}
  all_lp_order: {stage: lp_order, supervised: false, order: 15}
  all_map: {stage: map, supervised: false, prior_frames: 20.0}
  all_mllr:
    stage: mllr
    supervised: false
    shape: block
    least_frames: {full: 1000.0, block: 300.0, diagonal: 100.0, bias: 20.0}
    prior_frames: 100.0
    silence_weight: 0.0
    weighted: false
    depth: 3
    class_frames: 1500.0
  all_mllr_cov:
    stage: mllr_cov
    supervised: false
    shape: block
    least_frames: {full: 1000.0, block: 300.0, diagonal: 100.0, bias: 20.0}
    prior_frames: 100.0
    silence_weight: 0.0
    weighted: false
  all_oq:
    stage: oq
    supervised: false
    values: [0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95]
  all_peaks: {stage: peaks, supervised: false, align: f3, group_f3: null, bias: true, variance: true, depth: 4, class_frames: 50.0,
    prior_frames: 200.0}
  all_peaks_mixture: {stage: peaks_mixture, supervised: false, align: f3, group_f3: null, bias: true, variance: true,
    depth: 4, class_frames: 50.0, prior_frames: 200.0, peak_frames: 200.0}
  all_peaks_phone: {stage: peaks_phone, supervised: false, align: f3, group_f3: null, bias: true, variance: true, depth: 4,
    class_frames: 50.0, prior_frames: 200.0, peak_frames: 200.0}
  all_pitch:
    stage: pitch
    supervised: false
    values: [70.0, 100.0, 130.0, 160.0, 190.0, 220.0, 250.0]
  all_pitchfb: {stage: pitchfb, supervised: false}
  all_psat:
    stage: psat
    supervised: false
    align: f3
    group_f3: null
    bias: true
    variance: true
    depth: 4
    class_frames: 50.0
    prior_frames: 200.0
    peak_frames: 200.0
    mllr:
      supervised: false
      shape: block
      least_frames: {full: 1000.0, block: 300.0, diagonal: 100.0, bias: 20.0}
      prior_frames: 100.0
      silence_weight: 0.0
      weighted: false
      depth: 3
      class_frames: 1500.0
  all_rate:
    stage: rate
    supervised: false
    values: [0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95]
  all_rq:
    stage: rq
    supervised: false
    values: [0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95]
  all_select: {stage: select, supervised: false, prior_frames: 50.0, least_frames: 20.0, strings: 1}
  all_sq:
    stage: sq
    supervised: false
    values: [0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95]
  all_truncate: {stage: truncate, supervised: false, length: 7}
  all_truncate_adaptive:
    stage: truncate_adaptive
    supervised: false
    trained_on: adults
    mismatched: {0.88: 6, 1.0: 13, 1.12: 6}
    matched: {0.88: 11, 1.0: 13, 1.12: 11}
  all_vtln: {stage: vtln, supervised: false, per: speaker, lowest: 0.7, highest: 1.2, step: 0.02, least_frames: 20.0}
  all_warpbias: {stage: warpbias, supervised: false, prior_frames: 50.0, least_frames: 20.0, strings: 3}
methods: {twice: vtln+cmllr+cmllr}
models:
  all_word:
    train: train_adult
    hmm: {type: word, iterations: 25, realign_every: 2, variance_floor: 0.01, variance_smoothing: 0.0, garbage_gaussians: 64,
      seed: 0, first_scale: 0.03, states: 16, gaussians_per_state: 5, silence_gaussians: 6}
  all_mono:
    train: train_adult
    hmm:
      type: mono
      iterations: 25
      realign_every: 2
      variance_floor: 0.01
      variance_smoothing: 0.0
      garbage_gaussians: 64
      seed: 0
      first_scale: 0.03
      states: 3
      phone_states: {}
      gaussians: 2500
  all_tri:
    train: train_all
    hmm: {type: tri, iterations: 20, realign_every: 5, variance_floor: 0.01, variance_smoothing: 0.0, garbage_gaussians: 64,
      seed: 0, leaves: 1000, leaf_frames: 100.0, questions: null, gaussians: 6000, smoothing: 0.0}
    aligner: all_mono
    frontend: all_mfcc
    method: vtln
    copies:
    - {warp: 1.04, duration: 1.25}
    age_groups: [16]
    decode: {risk_scale: 0.5}
    decode_by_lm:
      all_known: {risk_scale: 0.75}
    usage:
      method: mine
      lm_weight: 15.0
      penalty: 0.5
      risk_scale: 1.5
      stages:
        full: {stage: cmllr, shape: full}
      methods: {mine: vtln+full}
  all_sat:
    train: train_adult
    hmm:
      type: sat
      iterations: 20
      realign_every: 5
      variance_floor: 0.01
      variance_smoothing: 0.0
      garbage_gaussians: 64
      seed: 0
      leaves: 1000
      leaf_frames: 100.0
      questions: null
      gaussians: 6000
      smoothing: 0.0
      splice: 3
      dimensions: 40
      mllt_iterations: [1, 2, 3, 6, 9]
      cmllr_iterations: [4, 7, 11, 15]
      prior_frames: 100.0
    aligner: all_mono
lms:
  all_known:
    text: [train_adult]
    prompts:
      dev: [dev_child]
    order: 3
  all_words:
    words: [ONE]
    lexicon: data/old/lexicon.txt
    decode: {risk_scale: 1.25}
  all_arpa: {arpa: exp/old/lm/digits/lm.arpa}
  all_grammar: {grammar: digits.gram}
  all_phrases: {phrases: prompts.txt}
studies:
  main:
  - models: [all_tri]
    sets: [dev_child]
    lm: all_known
    methods: [twice, all_bias, all_biwarp, all_classwarp, all_cmllr, all_coefficients, all_enrol, all_f3warp, all_fewer_filters,
      all_fixed_width, all_map, all_mllr, all_mllr_cov, all_oq, all_peaks, all_peaks_mixture, all_peaks_phone, all_pitch,
      all_pitchfb, all_psat, all_rate, all_rq, all_select, all_sq, all_truncate, all_truncate_adaptive, all_vtln, all_warpbias,
      cmllr_weighted, f3warp_exact, f3warp_group, peaks_f1_f3, peaks_group, peaks_no_bias, truncate_matched, vtln_speaker,
      vtln_utterance]
    then: [none]
    title: All
    by: age
  - models: [all_word, all_sat]
    sets: [dev_child]
    lm: all_words
  - models: [all_word, all_sat]
    sets: [dev_child]
    lm: all_arpa
  - models: [all_word, all_sat]
    sets: [dev_child]
    lm: all_grammar
  - models: [all_word, all_sat]
    sets: [dev_child]
    lm: all_phrases
analyses:
  all_cepstra:
    kind: cepstra
    study: pitch
    model: mono
    sets: [train_adult, train_child]
  all_enrolment:
    kind: enrolment
    study: rapid
    model: word
    sets: [dev_child]
    lm: digits
    methods: [vtln, mllr, cmllr, peaks, peaks_mixture, psat, vtln_supervised, mllr_supervised, cmllr_supervised, peaks_supervised,
      peaks_mixture_supervised, psat_supervised]
    amounts: [1, 2, 5, 10]
  all_errors:
    kind: errors
    study: pitch
    model: word
    sets: [dev_child]
    lm: digits
    methods: [none, truncate, vtln]
  all_phones:
    kind: phones
    study: [pitch, rapid]
    model: mono
    sets: [train_adult, train_child]
  all_ranking:
    kind: ranking
    study: pitch
    model: word
    sets: [dev_child]
    lm: digits
    methods: [none]
  all_spectra:
    kind: spectra
    study: pitch
    model: mono
    sets: [train_adult, train_child]
  all_voices:
    kind: voices
    study: pitch
    model: mono
    sets: [train_adult, train_child]
  all_vowels:
    kind: vowels
    study: pitch
    model: mono
    sets: [train_adult, train_child]
