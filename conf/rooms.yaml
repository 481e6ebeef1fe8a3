# Tries the choices behind the model `final` of the recipe english, each with a small network on a fifth of the speakers.
# The networks keep the Gaussians of the shipped `english`. The study `noisy` measures the shipped models among other voices.
base: english

corpus:
  script: rooms
  derived:
    train_fifth: {set: train, every: 5}
    dev_child_six: {set: dev_child, talkers: 6}
    dev_child_one: {set: dev_child, talkers: 1}
    dev_adult_third: {set: dev_adult, every: 3}
    dev_six_third: {set: dev_child, every: 3, talkers: 6}
    dev_one_third: {set: dev_child, every: 3, talkers: 1}
    dev_noise_third: {set: dev_child, every: 3, noise: true}
check_fit: false

models:
  english: {file: english}
  english_encoder: {file: english-encoder}
  synthetic: &small # with the copies of the first network
    train: train_fifth
    aligner: english
    method: pitchfb+vtln
    augmentation:
      - &slower {warp: 1.04, duration: 1.25, warp_spread: 0.05}
      - {duration: 0.9, warp_spread: 0.04, snr_db: [5, 25]}
      - {warp: 1.02, duration: 1.1, warp_spread: 0.04, reverberation: [0.2, 0.8], snr_db: [10, 35], telephone: 0.25}
    hmm: &sizes {type: network, precision: auto, width: 128, hidden: 256, stretches: 48, steps: 800}
    decode: {lm_weight: 14, penalty: 0, mbr_scale: 0.7}
  measured: &measured
    <<: *small
    augmentation:
      - *slower
      - {duration: 0.9, warp_spread: 0.04, snr_db: [5, 25], share: 0.5}
      - {<<: &room {rooms: ir-library, reverberation: [0.2, 1.2], warp_spread: 0.04},
         noise: esc-10, snr_db: [5, 30], telephone: 0.25}
      - {<<: *room, warp: 1.02, duration: 1.1, talkers: [1, 2]}
      - {<<: *room, talkers: [3, 8]}
  taught: {<<: *measured, teacher: english_encoder} # It needs the extra ssl.
  longer: {<<: *measured, hmm: {<<: *sizes, steps: 1600}}

lms:
  learners: {text: [train_learner]}

studies:
  main:
    - {models: [synthetic, measured], lm: learners, methods: [best],
       sets: [dev_child, dev_adult_third, dev_six_third, dev_one_third]}
  leads:
    - {models: [measured, longer], lm: learners, methods: [vtln], sets: [dev_child, dev_adult_third, dev_six_third]}
  teacher:
    - {models: [measured, taught], lm: learners, methods: [vtln], sets: [dev_child, dev_adult_third, dev_six_third]}
  noisy:
    - {models: [english], sets: [dev_child, dev_six_third, dev_one_third, dev_noise_third]}

analyses:
  copies: &analysis
    kind: verdicts
    study: main
    model: measured
    sets: [dev_child, dev_adult_third, dev_six_third, dev_one_third]
    lm: learners
    findings:
      - &copies_gain {claim: The new copies, source: clean children, set: dev_child, against_model: synthetic,
                      method: pitchfb+vtln+cmllr, against: pitchfb+vtln+cmllr}
      - {<<: *copies_gain, source: a third of the clean adults, set: dev_adult_third}
      - {<<: *copies_gain, source: a third of the children among six voices, set: dev_six_third}
      - {<<: *copies_gain, source: the same with one voice, set: dev_one_third}
  steps:
    <<: *analysis
    study: leads
    sets: [dev_child, dev_adult_third, dev_six_third]
    findings:
      - &steps_gain {claim: Twice the steps, source: clean children, set: dev_child, model: longer, against_model: measured,
                     method: vtln, against: vtln}
      - {<<: *steps_gain, source: a third of the clean adults, set: dev_adult_third}
      - {<<: *steps_gain, source: a third of the children among six voices, set: dev_six_third}
