# Every config key and stage name of the release.
base: demo
name: every_key
corpus: {script: demo, seed: 0, training_adults: 32, training_children: 18, test_adults: 10, test_children: 18, utterances: 12}
frontends:
  all_cep: {kind: cep, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, hole_floor: 0.0, filters: 128, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12,
    lp_order: null, compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker,
    variance: false, encoder: null, encoder_revision: null, encoder_sha256: null, layer: 9, encoder_dimensions: 48, precision: auto}
  all_fbank: {kind: fbank, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, hole_floor: 0.0, filters: 26, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12,
    lp_order: null, compression: 0.33, all_pass: 0.42, lifter: 22, energy: none, deltas: 2, delta_window: 2, normalise: speaker,
    variance: false, encoder: null, encoder_revision: null, encoder_sha256: null, layer: 9, encoder_dimensions: 48, precision: auto}
  all_mfcc: {kind: mfcc, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, hole_floor: 0.0, filters: 26, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12,
    lp_order: null, compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker,
    variance: false, encoder: null, encoder_revision: null, encoder_sha256: null, layer: 9, encoder_dimensions: 48, precision: auto}
  all_mfcc1: {kind: mfcc1, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, hole_floor: 0.0, filters: 128, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12,
    lp_order: null, compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker,
    variance: false, encoder: null, encoder_revision: null, encoder_sha256: null, layer: 9, encoder_dimensions: 48, precision: auto}
  all_plp: {kind: plp, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, hole_floor: 0.0, filters: 26, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12,
    lp_order: null, compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker,
    variance: false, encoder: null, encoder_revision: null, encoder_sha256: null, layer: 9, encoder_dimensions: 48, precision: auto}
  all_pmvdr: {kind: pmvdr, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, hole_floor: 0.0, filters: 26, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12,
    lp_order: null, compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker,
    variance: false, encoder: null, encoder_revision: null, encoder_sha256: null, layer: 9, encoder_dimensions: 48, precision: auto}
  all_ssl: {kind: ssl, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, hole_floor: 0.0, filters: 26, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12,
    lp_order: null, compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker,
    variance: false, encoder: facebook/wav2vec2-base-960h, encoder_revision: null, encoder_sha256: null, layer: 9, encoder_dimensions: 48,
    precision: auto}
  all_scored: {kind: mfcc, sample_rate: 16000, window_ms: 25.0, shift_ms: 10.0, hamming: true, remove_dc: false, preemphasis: 0.97,
    power: false, hole_floor: 0.0, filters: 26, low_hz: 0.0, high_hz: null, warp_low_hz: 0.0, warp_high_hz: null, cepstra: 12,
    lp_order: null, compression: 0.33, all_pass: 0.42, lifter: 22, energy: c0, deltas: 2, delta_window: 2, normalise: speaker,
    variance: false, encoder: facebook/wav2vec2-base-960h, encoder_revision: null, encoder_sha256: null, layer: 9, encoder_dimensions: 0,
    precision: auto}
models:
  all_word:
    train: train_adult
    frontend: mfcc
    aligner: null
    method: none
    augmentation: []
    age_groups: []
    hmm: {type: word, iterations: 25, realign_every: 2, variance_floor: 0.01, variance_smoothing: 0.0, garbage_gaussians: 64,
      seed: 0, first_scale: 0.03, states: 16, gaussians_per_state: 5, silence_gaussians: 6}
    decode: {}
    decode_by_lm: {}
    usage: {}
  all_mono:
    train: train_adult
    frontend: mfcc
    aligner: null
    method: none
    augmentation: []
    age_groups: []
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
    decode: {}
    decode_by_lm: {}
    usage: {}
  all_tri:
    train: train_all
    frontend: all_mfcc
    aligner: all_mono
    method: vtln
    augmentation:
    - warp: 1.04
      duration: 1.25
      warp_spread: 0.0
      reverberation: [0.2, 0.8]
      snr_db: [5.0, 25.0]
      telephone: 0.2
      share: 1.0
    age_groups: [16.0]
    hmm: {type: tri, iterations: 20, realign_every: 5, variance_floor: 0.01, variance_smoothing: 0.0, garbage_gaussians: 64,
      seed: 0, leaves: 1000, leaf_frames: 100.0, questions: null, gaussians: 6000, smoothing: 0.0, tight_pauses: false}
    decode: {mbr_scale: 0.5}
    decode_by_lm:
      all_known: {mbr_scale: 0.75}
    usage:
      lm_weight: 15.0
      penalty: 0.5
      beam: 12.0
      max_active: 2000
      lattice_beam: 5.0
      nbest: 50
      mbr_scale: 0.5
      method: mine
      stages:
        full: {stage: cmllr, shape: full}
      methods: {mine: vtln+full}
      grammar_beam: 60.0
      hole_floor: 0.25
      align_beam: 250.0
      retry_beam: 5000.0
      boundary_scale: 0.0
  all_sat:
    train: train_adult
    frontend: mfcc
    aligner: all_mono
    method: none
    augmentation: []
    age_groups: []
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
      tight_pauses: false
      splice: 3
      dimensions: 40
      mllt_iterations: [1, 2, 3, 6, 9]
      cmllr_iterations: [4, 7, 11, 15]
      prior_frames: 100.0
    decode: {}
    decode_by_lm: {}
    usage: {}
  all_network:
    train: train_adult
    frontend: mfcc
    aligner: all_sat
    method: none
    augmentation: []
    age_groups: []
    hmm:
      type: network
      width: 192
      hidden: 384
      dilations: [1, 1, 1, 2, 1, 2]
      steps: 3000
      stretches: 96
      learning_rate: 0.006
      weight_decay: 0.1
      jitter: 1.0
      tight_pauses: true
      seed: 0
    decode: {}
    decode_by_lm: {}
    usage: {}
  all_encoder_network:
    train: train_adult
    frontend: all_scored
    aligner: all_sat
    method: none
    augmentation: []
    age_groups: []
    hmm:
      type: encoder_network
      width: 256
      hidden: 384
      dilations: [1, 2, 1]
      steps: 1000
      stretches: 96
      learning_rate: 0.006
      weight_decay: 0.1
      jitter: 1.0
      tight_pauses: true
      seed: 0
    decode: {}
    decode_by_lm: {}
    usage: {}
  all_plp:
    train: train_adult
    frontend: all_plp
    aligner: null
    method: none
    augmentation: []
    age_groups: []
    hmm: {type: word, iterations: 25, realign_every: 2, variance_floor: 0.01, variance_smoothing: 0.0, garbage_gaussians: 64,
      seed: 0, first_scale: 0.03, states: 16, gaussians_per_state: 5, silence_gaussians: 6}
    decode: {}
    decode_by_lm: {}
    usage: {}
lms:
  all_known:
    sources: {}
    order: 3
    fit_to: []
    without: []
    without_digests: []
    vocabulary: 30000
    banned_words: []
    ngrams: 800000
    lexicon: null
    words: []
    isolated: false
    text: [train_adult]
    known_text:
      dev: [dev_child]
    arpa: null
    grammar: null
    phrases: null
    draft: null
    mixed_with: null
    decode: {}
  all_words:
    sources: {}
    order: 2
    fit_to: []
    without: []
    without_digests: []
    vocabulary: 30000
    banned_words: []
    ngrams: 800000
    lexicon: data/old/lexicon.txt
    words: [ONE]
    isolated: true
    text: []
    known_text: {}
    arpa: null
    grammar: null
    phrases: null
    draft: null
    mixed_with: null
    decode: {mbr_scale: 1.25}
  all_arpa:
    sources: {}
    order: 2
    fit_to: []
    without: []
    without_digests: []
    vocabulary: 30000
    banned_words: []
    ngrams: 800000
    lexicon: null
    words: []
    isolated: false
    text: []
    known_text: {}
    arpa: exp/old/lm/digits/lm.arpa
    grammar: null
    phrases: null
    draft: null
    mixed_with: null
    decode: {}
  all_grammar:
    sources: {}
    order: 2
    fit_to: []
    without: []
    without_digests: []
    vocabulary: 30000
    banned_words: []
    ngrams: 800000
    lexicon: null
    words: []
    isolated: false
    text: []
    known_text: {}
    arpa: null
    grammar: digits.gram
    phrases: null
    draft: null
    mixed_with: null
    decode: {}
  all_phrases:
    sources: {}
    order: 2
    fit_to: []
    without: []
    without_digests: []
    vocabulary: 30000
    banned_words: []
    ngrams: 800000
    lexicon: null
    words: []
    isolated: false
    text: []
    known_text: {}
    arpa: null
    grammar: null
    phrases: english/kim/dog.txt
    draft: null
    mixed_with: null
    decode: {}
  all_mixed:
    sources:
      own:
        sets: [train_adult]
        files: []
        url: null
        archive: null
        counts: null
        sha256: null
        wrapped: false
        weight: null
      files:
        sets: []
        files: [english/kim/dog.txt]
        url: null
        archive: null
        counts: null
        sha256: null
        wrapped: false
        weight: null
      books:
        sets: []
        files: []
        url: null
        archive: chilit
        counts: null
        sha256: null
        wrapped: false
        weight: null
      modern:
        sets: []
        files: []
        url: null
        archive: null
        counts: symspell
        sha256: null
        wrapped: false
        weight: null
    order: 2
    fit_to: [own]
    without: [dev_child]
    without_digests: []
    vocabulary: 30000
    banned_words: [BAD*]
    ngrams: 800000
    lexicon: null
    words: []
    isolated: false
    text: []
    known_text: {}
    arpa: null
    grammar: null
    phrases: null
    draft: null
    mixed_with: null
    decode: {}
  all_draft:
    sources: {}
    order: 2
    fit_to: []
    without: []
    without_digests: []
    vocabulary: 30000
    banned_words: []
    ngrams: 800000
    lexicon: null
    words: []
    isolated: false
    text: []
    known_text: {}
    arpa: null
    grammar: null
    phrases: null
    draft: openai/whisper-small
    mixed_with: all_mixed
    decode: {}
decode: {lm_weight: 15.0, penalty: 0.0, beam: 60.0, max_active: 2000, lattice_beam: 5.0, nbest: 50, mbr_scale: 0.0}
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
  all_first_filters: {stage: first_filters, supervised: false, count: 5, width_hz: 250.0}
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
  all_peaks_mixture: {stage: peaks_mixture, supervised: false, align: f3, group_f3: null, bias: true, variance: true, depth: 4,
    class_frames: 50.0, prior_frames: 200.0, peak_frames: 200.0}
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
  all_resynthesis: {stage: resynthesis, supervised: false, via_pitch: 130.0}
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
  all_truncate_adaptive: {stage: truncate_adaptive, supervised: false, trained_on: adults, mismatched: null, matched: null}
  all_vtln: {stage: vtln, supervised: false, per: speaker, lowest: 0.7, highest: 1.2, step: 0.02, least_frames: 20.0, decode_at_guess: false}
  all_warpbias: {stage: warpbias, supervised: false, prior_frames: 50.0, least_frames: 20.0, strings: 3}
methods: {twice: vtln+cmllr+cmllr}
studies:
  main:
  - models: [all_tri]
    sets: [dev_child]
    lm: all_known
    methods: [twice, all_bias, all_biwarp, all_classwarp, all_cmllr, all_coefficients, all_enrol, all_f3warp, all_fewer_filters,
      all_first_filters, all_fixed_width, all_map, all_mllr, all_mllr_cov, all_oq, all_peaks, all_peaks_mixture, all_peaks_phone,
      all_pitch, all_pitchfb, all_psat, all_rate, all_resynthesis, all_rq, all_select, all_sq, all_truncate, all_truncate_adaptive,
      all_vtln, all_warpbias, cmllr_weighted, f3warp_exact, f3warp_group, first_filters_wide, peaks_f1_f3, peaks_group, peaks_no_bias,
      truncate_matched, vtln_speaker, vtln_utterance]
    then: [none]
    title: All
    by: age
  - models: [all_plp]
    sets: [dev_child]
    lm: all_words
    methods: [all_lp_order]
    then: [none]
    title: null
    by: null
  - models: [all_word, all_network]
    sets: [dev_child]
    lm: all_arpa
    methods: [none]
    then: [none]
    title: null
    by: null
  - models: [all_word, all_network]
    sets: [dev_child]
    lm: all_grammar
    methods: [none]
    then: [none]
    title: null
    by: null
  - models: [all_word, all_network]
    sets: [dev_child]
    lm: all_phrases
    methods: [none]
    then: [none]
    title: null
    by: null
  - models: [all_word, all_network]
    sets: [dev_child]
    lm: all_mixed
    methods: [none]
    then: [none]
    title: null
    by: null
analyses:
  all_cepstra:
    kind: cepstra
    study: main
    model: mono
    sets: [train_adult, train_child]
  all_enrolment:
    kind: enrolment
    study: main
    model: mono
    sets: [dev_child]
    lm: digits
    methods: [vtln]
    amounts: [1]
  all_errors:
    kind: errors
    study: main
    model: mono
    sets: [dev_child]
    lm: digits
    methods: [none, vtln]
    warp_groups: [0.8, 0.88, 0.96]
  all_phones:
    kind: phones
    study: main
    model: mono
    sets: [train_adult, train_child]
  all_ranking:
    kind: ranking
    study: main
    model: mono
    sets: [dev_child]
    lm: digits
    methods: [none]
  all_spectra:
    kind: spectra
    study: main
    model: mono
    sets: [train_adult, train_child]
  all_verdicts:
    kind: verdicts
    study: main
    model: mono
    sets: [dev_child]
    lm: digits
    methods: [none, vtln]
    findings:
    - {claim: VTLN helps, source: '', method: vtln, against: none, expected: gain, published_gain: 50.0, model: null, against_model: null,
      set: null, lm: null}
  all_voices:
    kind: voices
    study: main
    model: mono
    sets: [train_adult, train_child]
  all_vowels:
    kind: vowels
    study: main
    model: mono
    sets: [train_adult, train_child]
  all_warps:
    kind: warps
    study: main
    model: mono
    sets: [dev_child]
    lm: digits
    methods: [vtln]
shards: auto
survey_utterances: 6
