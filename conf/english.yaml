# The models `english` and `english-encoder`, which come with the package: `final` and `final_encoder`.
# docs/english.md and docs/english-encoder.md are their model cards.

corpus:
  script: combined
  parts:
    mini_librispeech: {script: mini_librispeech}
    speechocean762: {script: speechocean762}
  sets:
    train: [mini_librispeech/train, speechocean762/train_all]
    train_libri: [mini_librispeech/train]
    train_learner: [speechocean762/train_all]
    dev_child: [speechocean762/dev_child]
    dev_adult: [speechocean762/dev_adult]

frontends:
  mfcc: &mfcc {low_hz: 60, high_hz: 7600, hole_floor: 0.25}
  whisper:
    <<: *mfcc
    encoder: openai/whisper-small
    encoder_revision: 973afd24965f72e36ca33b3055d56a652f456b4d
    layer: 9
    encoder_dimensions: 0

stages: &stages
  # Women and children set the scale, so men need warps beyond the usual grid.
  vtln: {lowest: 0.74, highest: 1.3, decode_at_guess: true}

methods: &methods
  best: pitchfb+vtln+cmllr

models:
  mono:
    train: train
    hmm: {type: mono, gaussians: 1000, variance_smoothing: 50, iterations: 15}
  sat:
    train: train
    aligner: mono
    method: pitchfb+vtln
    hmm: {type: sat, leaves: 1200, gaussians: 8000, variance_smoothing: 50, iterations: 15, realign_every: 4,
          mllt_iterations: [1, 2, 4, 6], cmllr_iterations: [3, 7, 11], tight_pauses: true}
    decode: {lm_weight: 17, penalty: 0, mbr_scale: 0.7}
    usage: &usage {method: best, methods: *methods, stages: *stages, boundary_scale: 0.12, acoustic_scale: 0.0588}
  network:
    train: train
    aligner: sat
    method: pitchfb+vtln
    augmentation:
      - {warp: 1.04, duration: 1.25, warp_spread: 0.05}
      - {duration: 0.9, warp_spread: 0.04, snr_db: [5, 25]}
      - {warp: 1.02, duration: 1.1, warp_spread: 0.04, reverberation: [0.2, 0.8], snr_db: [10, 35], telephone: 0.25}
    hmm: {type: network, steps: 3000}
    decode: {lm_weight: 14, penalty: 0, mbr_scale: 0.7}
    usage: {<<: *usage, acoustic_scale: 0.0714}
    calibration: &calibration
      recognition: {set: dev_child, lms: [general, known]}
      reading: {set: dev_child}
  encoder: # It teaches the final network. From here on, the extra ssl is needed.
    train: train
    frontend: whisper
    aligner: network
    method: pitchfb+vtln
    augmentation:
      - {share: 0.2, warp: 1.14, warp_spread: 0.05, snr_db: [10, 40]}
      - {share: 0.2, warp: 1.04, warp_spread: 0.06, reverberation: [0.2, 0.8], snr_db: [5, 25], telephone: 0.2}
    hmm: {type: encoder_network}
    decode: {lm_weight: 12, penalty: -0.5, mbr_scale: 0.7}
    usage: {<<: *usage, method: pitchfb+vtln, acoustic_scale: 0.0833}
    calibration: {<<: *calibration, draft: {set: dev_child, lms: [drafted]}}
  final:
    train: train
    aligner: network
    teacher: encoder
    method: pitchfb+vtln
    augmentation:
      - {warp: 1.04, duration: 1.25, warp_spread: 0.05}
      - {voice: 1.2, duration: 0.8, warp_spread: 0.04, snr_db: [15, 40]}
      - {voice: 0.92, duration: 0.9, warp_spread: 0.04, snr_db: [5, 25], share: 0.6}
      - {<<: &room {rooms: ir-library, reverberation: [0.2, 1.2], warp_spread: 0.04},
         voice: 1.1, duration: 0.9, noise: esc-10, snr_db: [5, 30], telephone: 0.2}
      - {<<: *room, warp: 1.02, duration: 1.1, talkers: [1, 2]}
      - {<<: *room, voice: 1.1, talkers: [3, 8], share: 0.8}
    hmm: {type: network, dilations: [1, 1, 1, 1, 2, 1, 1, 1], steps: 8000, precision: auto, mmi: {}, mmi_share: 0.15}
    decode: {lm_weight: 16, penalty: 0, mbr_scale: 0.7}
    usage: {<<: *usage, acoustic_scale: 0.0714}
    calibration: *calibration
  final_encoder:
    train: train
    frontend: whisper
    aligner: final
    method: pitchfb+vtln
    augmentation:
      - {together: true, share: 0.2, warp: 1.14, warp_spread: 0.05, snr_db: [10, 40]}
      - {<<: *room, together: true, share: 0.2, warp: 1.08, noise: esc-10, snr_db: [5, 30], telephone: 0.2}
      - {<<: *room, together: true, share: 0.25, warp: 1.08, talkers: [1, 2]}
      - {<<: *room, together: true, share: 0.15, warp: 1.04, talkers: [3, 8]}
    hmm: {type: encoder_network, steps: 1600, precision: auto, mmi: {}}
    decode: {lm_weight: 14, penalty: -0.5, mbr_scale: 0.7}
    usage: {<<: *usage, method: pitchfb+vtln, acoustic_scale: 0.0833}
    calibration: {<<: *calibration, draft: {set: dev_child, lms: [drafted]}}

lms:
  open: {text: [train]}
  known: {text: [train_learner], known_text: {dev: [dev_child]}}
  general:
    order: 3
    vocabulary: 40000
    ngrams: 800000
    # Between the weights that suit dev_child, held-out picture books, and held-out sentences by adults of today.
    sources:
      learners: {sets: [train_learner], weight: 0.12}
      audiobooks: {sets: [train_libri], weight: 0.01}
      novels: {archive: chilit, weight: 0.22}
      tales: {archive: fairytaleqa, weight: 0.04}
      sentences: {archive: common-voice, weight: 0.18}
      pratham: {archive: pb-source, weight: 0.12}
      storybooks: {archive: asp-source, weight: 0.15}
      modern: {counts: symspell, weight: 0.16}
    without: [dev_child, dev_adult]
    without_digests: [23794d91c53ae875, cf19f2bc27ae9fcc] # two utterances of the ENNI that the books hold by chance
    # Obscenities and slurs, which a misheard child should not be made to say.
    banned_words: [
      "*fuck*", "*shit", shits, "shitt*", "asshole*", "bitch*", "blowjob*", "cunt*", "dildo*", "masturbat*", "orgasm*",
      "porn*", "slut*", "whore*", anal, bestiality, boobs, cum, horny, incest, piss, pissed, pissing, tits, twat,
      "nigg[ae]r", "nigg[ae]rs", "fag", fags, "faggot*", coon, coons, darkie, darky, jap, japs, "kaf*ir", "kaf*irs",
      retard, retarded, squaw, squaws,
    ]
  drafted: {draft: openai/whisper-small, mixed_with: general}

studies:
  main:
    - {models: [network], sets: [dev_child], lm: general, methods: [best]}
  encoder:
    - {models: [encoder], sets: [dev_child], lm: general, methods: [pitchfb+vtln]}
    - {models: [encoder], sets: [dev_child], lm: drafted, methods: [pitchfb+vtln]}
  ablation:
    - {title: The method, models: [network], sets: [dev_child], lm: general, methods: [none, pitchfb, pitchfb+vtln, best]}
    - {title: Gaussians alone, models: [sat], sets: [dev_child], lm: general, methods: [best]}
    - {title: The training transcripts alone, models: [network], sets: [dev_child], lm: open, methods: [best]}
