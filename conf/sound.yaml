# Measures how poor sound is named, and what it does to the marks of readings spliced from speechocean762.
# Give --set corpus.rooms=DIR --set corpus.noises=DIR --set corpus.crowd=FILE, as docs/sound.md describes.
corpus: {script: spliced, poor_sound: true}

models:
  english: {file: english}

studies:
  main: # It always runs, so it has the children, rooms and noises on which settings may be chosen.
    - models: [english]
      task: sound
      sets: [tuning_clean, tuning_six_voices, tuning_one_voice, tuning_six_voices_far, tuning_one_voice_far,
             tuning_noise, tuning_echo, tuning_clipped, tuning_telephone]
  held_out: # Run it once they are chosen.
    - models: [english]
      task: sound
      sets: [held_out_clean, held_out_six_voices, held_out_one_voice, held_out_six_voices_far, held_out_one_voice_far,
             held_out_crowd, held_out_noise, held_out_echo, held_out_clipped, held_out_telephone]
