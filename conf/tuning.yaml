# What fine-tuning on children gains. `english` has learnt from these children, so the parent is a network of adults.
corpus: {script: speechocean762}

models:
  mono: &mono
    train: train_adult
    hmm: {type: mono, gaussians: auto, variance_smoothing: 50, iterations: 15}
  sat: &sat
    train: train_adult
    aligner: mono
    method: vtln
    hmm: {type: sat, leaves: auto, gaussians: auto, variance_smoothing: 50, iterations: 15, realign_every: 4,
          mllt_iterations: [1, 2, 4, 6], cmllr_iterations: [3, 7, 11], tight_pauses: true}
  adults: &network
    train: train_adult
    aligner: sat
    method: vtln
    augmentation: [{warp: 1.04, duration: 1.25, warp_spread: 0.05}]
    hmm: &sizes {type: network, width: 128, hidden: 256, steps: 1200}
    decode: {lm_weight: 14, penalty: 0, mbr_scale: 0.7}
    usage: {method: vtln+cmllr, stages: {vtln: {decode_at_guess: true}}}

  tuned_3: {init: adults, train: train_child, minutes: 3}
  tuned_10: {init: adults, train: train_child, minutes: 10}
  tuned_30: {init: adults, train: train_child, minutes: 30}
  tuned: {init: adults, train: train_child}
  framewise: {init: adults, train: train_child, hmm: {mmi: null}}

  # What a tuning does to the marks of `assess`, whose calibration it inherits.
  english: {file: english}
  english_tuned: {init: english, train: train_child, minutes: 20}

  # From scratch, on the same speech. Ten minutes feed the network for fewer steps.
  mono_child: {<<: *mono, train: train_child}
  sat_child: {<<: *sat, train: train_child, aligner: mono_child}
  scratch: {<<: *network, train: train_child, aligner: sat_child, hmm: {<<: *sizes, steps: 800}}
  mono_10: {<<: *mono, train: train_child, minutes: 10}
  sat_10: {<<: *sat, train: train_child, minutes: 10, aligner: mono_10}
  scratch_10: {<<: *network, train: train_child, minutes: 10, aligner: sat_10, hmm: {<<: *sizes, steps: 200}}

lms:
  open: {text: [train_adult, train_child]}

studies:
  main:
    - &test {models: [adults, tuned_3, tuned_10, tuned_30, tuned], sets: [dev_child], lm: open, methods: [vtln+cmllr]}
  scratch:
    - {<<: *test, models: [scratch_10, scratch]}
  mmi:
    - {<<: *test, models: [framewise]}
  marks:
    - {models: [english, english_tuned], sets: [dev_child], task: assess}

analyses:
  gains:
    kind: verdicts
    study: scratch
    model: tuned
    sets: [dev_child]
    lm: open
    findings:
      - &gain {claim: Tuning on 3 minutes gains, source: against the parent, model: tuned_3, against_model: adults,
               method: vtln+cmllr, against: vtln+cmllr}
      - {<<: *gain, claim: So does 10, model: tuned_10}
      - {<<: *gain, claim: So does 30, model: tuned_30}
      - {<<: *gain, claim: So does 68, model: tuned}
      - {<<: *gain, claim: It beats training from scratch, source: 10 minutes, model: tuned_10, against_model: scratch_10}
      - {<<: *gain, claim: It beats training from scratch, source: 68 minutes, model: tuned, against_model: scratch}
  mmi:
    kind: verdicts
    study: mmi
    model: tuned
    sets: [dev_child]
    lm: open
    findings:
      - {<<: *gain, claim: MMI helps, source: Povey et al. 2016, model: tuned, against_model: framewise}
