# What Whisper and wav2vec 2.0 gain from being tuned on children. It needs the extra ssl.
corpus: {script: speechocean762}
scoring: {words: said}

models:
  whisper: {pretrained: openai/whisper-base, together: true}
  whisper_tuned: {init: whisper, train: train_child, lora: {epochs: 2}}
  wav2vec: {pretrained: facebook/wav2vec2-base-960h}
  wav2vec_tuned: {init: wav2vec, train: train_child, minutes: 20, lora: {epochs: 2, windows: 1, checks: 2}}

studies:
  main:
    - {models: [whisper, whisper_tuned], sets: [dev_child]}
  wav2vec:
    - {models: [wav2vec, wav2vec_tuned], sets: [dev_child]}

analyses:
  whisper:
    <<: &gain {kind: verdicts, sets: [dev_child], lm: own}
    study: main
    model: whisper
    findings:
      - {claim: Tuning whisper-base helps, source: 68 minutes, model: whisper_tuned, against_model: whisper}
  wav2vec:
    <<: *gain
    study: wav2vec
    model: wav2vec
    findings:
      - {claim: Tuning wav2vec2-base-960h helps, source: 20 minutes, model: wav2vec_tuned, against_model: wav2vec}
