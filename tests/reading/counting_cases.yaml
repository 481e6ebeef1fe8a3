# The rules of the clock, the count and a teacher's corrections. Both Python and the page must give these results,
# each of which is worked out from its rule.
#
# record:       WORD VERDICT [START END] [FIELD=VALUE]..., with + for the word of speech beyond the text
#               `lost` is `not_reached` with the reason `sound_missing`.
# gaps:         the start and the end of each stretch without sound
# corrections:  POSITION MARK, or START-END MARK for speech, or began|ended SECONDS, in the order made; the mark - undoes.
#               They were made on this record's text, or else on `text`.
# verdicts:     a letter for each row that counts: c correct, s substituted, k skipped, n not reached, i inserted,
#               r repeated; a capital if it is not the recogniser's verdict
# figures:      words attempted, words correct, seconds, words correct per minute
# remarks:      a part of each

# The clock

substitutions and omissions are errors, and other speech is none:
  record: [a correct 1 2, b substituted 2 3, c skipped, + inserted 3 4, d correct 4 5, e not_reached]
  verdicts: cskicn
  figures: [4, 2, 4, 30]
a restart is timed from the first try:
  record: [+ repeated 1 2 at=0, + repeated 2 3 at=1, a correct 5 6, b correct 6 7]
  verdicts: rrcc
  figures: [2, 2, 6, 20]
a wrong try starts the clock:
  record: [+ inserted 2 2.5 at=0 miscue=false_start, a correct 4 5, b correct 5 6]
  verdicts: icc
  figures: [2, 2, 4, 30]
a wrong word stops the clock:
  record: [a correct 1 2, b substituted 4 6, c not_reached]
  verdicts: csn
  figures: [2, 1, 5, 12]
a repetition of the last word stops the clock:
  record: [a correct 1 2, b correct 2 3, + repeated 4 5 at=1]
  verdicts: ccr
  figures: [2, 2, 4, 30]
talk before and after moves nothing:
  record: [+ inserted 0 9, a correct 10 11, b correct 11 12, + inserted 13 40]
  verdicts: icci
  figures: [2, 2, 2, 60]
speech that resembles a word which was never reached is talk:
  record: [+ repeated 0 1 at=2, a correct 10 11, b correct 11 12, + repeated 20 21 at=2, c not_reached]
  verdicts: rccrn
  figures: [2, 2, 2, 60]
a dash is no word:
  record: [a correct 1 2, — correct weight=0, b correct 2 3, — correct weight=0]
  verdicts: cccc
  figures: [2, 2, 2, 60]
the parts of a hyphenated word count one by one:
  rules: [probe]
  first_line: 1
  record: [a correct 1 2, mother-in-law substituted 2 4 weight=3 right=2, ice-cream correct 4 5 weight=2]
  verdicts: csc
  figures: [6, 5, 4, 75]
a tie in the rate goes down to an even digit:
  record: [a correct 0 1, b correct 1 2, c correct 2 16]
  verdicts: ccc
  figures: [3, 3, 16, 11.2]
a tie in the rate goes up to an even digit:
  record: [a correct 0 16]
  verdicts: c
  figures: [1, 1, 16, 3.8]
a tie in the seconds goes to an even digit, before the rate is taken:
  record: [a correct 1 1.625]
  verdicts: c
  figures: [1, 1, 0.62, 96.8]
a refused recording has no figures:
  problem: silence
  record: [a not_reached, b not_reached]
  verdicts: nn
  figures: [null, null, null, null]

# The timed minute

without a timed minute, a stuck reader is timed to the last try:
  duration: 70
  record: [a correct 1 2, b correct 2 3, c not_reached]
  verdicts: ccn
  figures: [2, 2, 2, 60]
a stuck reader has had the whole minute:
  rules: [first_minute]
  duration: 70
  record: [a correct 1 2, b correct 2 3, c not_reached]
  verdicts: ccn
  figures: [2, 2, 60, 2]
a reader who finishes early is timed to the last word:
  rules: [first_minute]
  duration: 70
  record: [a correct 1 2, b correct 30 31, + inserted 40 50, + inserted 62 65]
  verdicts: cci
  figures: [2, 2, 30, 4]
a recording of a minute may miss three seconds of it:
  rules: [first_minute]
  duration: 60
  record: [a correct 3 4, b correct 59 60, c not_reached]
  verdicts: ccn
  figures: [2, 2, 60, 2]
a recording of a minute that misses more says so, and a stuck reader still has the minute:
  rules: [first_minute]
  duration: 62
  record: [a correct 10 11, b correct 11 12, c not_reached]
  verdicts: ccn
  figures: [2, 2, 60, 2]
  remarks: [stops 52 s into the minute]
a reader who is cut off by the recording's end has no one-minute score:
  rules: [first_minute]
  duration: 62
  record: [a correct 11 12, b correct 60 61, c not_reached]
  verdicts: ccn
  figures: [2, 2, 50, 2.4]
  remarks: ["stops 51 s into the minute, before the end of the text, so this is no one-minute score"]
a short recording of an unfinished text gives no one-minute score:
  rules: [first_minute]
  duration: 21.5
  record: [a correct 1 2, b correct 2 3, c not_reached]
  verdicts: ccn
  figures: [2, 2, 2, 60]
  remarks: ["stops 20 s into the minute, before the end of the text, so this is no one-minute score"]
a short recording of the whole text needs no remark:
  rules: [first_minute]
  duration: 4
  record: [a correct 1 2, b correct 2 3]
  verdicts: cc
  figures: [2, 2, 2, 60]
words after the minute are not reached, nor is one that was skipped just before them:
  rules: [first_minute]
  duration: 70
  record: [a correct 1 2, b substituted 50 51, c skipped, d correct 60.8 61.2, + inserted 62 63, e correct 63 64]
  verdicts: csnnn
  figures: [2, 1, 60, 1]
a word that ends on the stroke of the minute counts:
  rules: [first_minute]
  duration: 70
  record: [a correct 4.0032 5, b correct 63 64.0032, c correct 65 66]
  verdicts: ccn
  figures: [2, 2, 60, 2]
the minute runs from the first try:
  rules: [first_minute]
  duration: 90
  record: [+ inserted 0 4, + repeated 5 6 at=0, a correct 20 21, b correct 63 64, c correct 66 67]
  verdicts: irccn
  figures: [2, 2, 60, 2]
a word that is put right after the minute stays wrong:
  rules: [first_minute]
  duration: 70
  record: [a correct 1 2, + inserted 55 56 at=1 miscue=wrong_word, b correct 62 63, c correct 57 58]
  verdicts: csc
  figures: [3, 2, 60, 2]
a word that is filled in after the minute stays omitted:
  rules: [first_minute]
  duration: 70
  record: [a correct 1 2, b correct 62 63, c correct 57 58, d not_reached]
  verdicts: ckcn
  figures: [3, 2, 60, 2]
the last word in time may be a wrong try:
  rules: [first_minute]
  duration: 70
  record: [a correct 1 2, + inserted 58 59 at=1 miscue=sounding_out, b correct 62 63]
  verdicts: cs
  figures: [2, 1, 60, 1]
words that were read in time count although they are read again later:
  rules: [first_minute]
  duration: 70
  record: [a correct 1 2, + repeated 50 51 at=1, + inserted 51 52 at=1, + repeated 52 53 at=2, b correct 62 63,
           c correct 63 64, d correct 64 65]
  verdicts: ciccn
  figures: [3, 3, 60, 3]
a stray try far ahead reaches nothing:
  rules: [first_minute]
  duration: 70
  record: [a correct 1 2, + repeated 50 51 at=2, b correct 62 63, c correct 63 64]
  verdicts: crnn
  figures: [1, 1, 60, 1]

# The probe's first line

a probe stops after a first line without a right word:
  rules: [probe]
  first_line: 2
  duration: 10
  record: [a substituted 1 2, b skipped, c correct 4 5, d correct 5 6]
  verdicts: sknn
  figures: [2, 0, 60, 0]
  remarks: [no word of the first line is right]
one right part of a word keeps a probe going:
  rules: [probe]
  first_line: 2
  record: [a substituted 1 2, ice-cream substituted 2 3 weight=2 right=1, c correct 4 5]
  verdicts: ssc
  figures: [4, 2, 4, 30]
a reader who is stuck within the first line is not stopped:
  rules: [probe]
  first_line: 2
  duration: 65
  record: [a substituted 1 2, b not_reached, c not_reached]
  verdicts: snn
  figures: [1, 0, 60, 0]
only a probe has that rule:
  rules: [first_minute]
  first_line: 2
  record: [a substituted 1 2, b skipped, c correct 4 5, d correct 5 6]
  verdicts: skcc
  figures: [4, 2, 5, 24]

# Corrections

a teacher's marks replace the recogniser's:
  record: &four [a correct 1 2, b substituted 2 3, c skipped, d correct 4 5, e not_reached, f not_reached]
  corrections: [0 substituted, 1 correct, 2 correct]
  verdicts: SCCcnn
  figures: [4, 3, 4, 45]
the latest mark holds, and can be taken back:
  record: *four
  corrections: [0 skipped, 1 skipped, 0 -, 1 correct]
  verdicts: cCkcnn
  figures: [4, 3, 4, 45]
an omitted word does not start the clock:
  record: *four
  corrections: [0 skipped]
  verdicts: Kskcnn
  figures: [4, 1, 3, 20]
the end can be moved back, over earlier corrections:
  record: *four
  corrections: [3 substituted, 2 not_reached]
  verdicts: csNNnn
  figures: [2, 1, 2, 30]
another mark for the same word lifts the end, and taking that back gives the first figures:
  record: *four
  corrections: [1 not_reached, 1 correct, 1 -]
  verdicts: cskcnn
  figures: [4, 2, 4, 30]
a later mark beyond the end moves it on:
  record: *four
  corrections: [1 not_reached, 2 skipped]
  verdicts: cskNnn
  figures: [3, 1, 2, 30]
a word beyond the recogniser's end has no time, and those before it are omitted:
  record: *four
  corrections: [5 correct]
  verdicts: cskcKC
  figures: [6, 3, 4, 45]
  remarks: [may be too high]
the teacher can stop the clock:
  record: *four
  corrections: [4 correct, 5 correct, ended 9]
  verdicts: cskcCC
  figures: [6, 4, 8, 30]
a clock that stops before it starts gives no rate:
  record: *four
  corrections: [began 7]
  verdicts: cskcnn
  figures: [4, 2, null, null]
a title that is left out has no rows, and is not timed:
  record: [+ inserted 0 1 at=0, The substituted 1 2, Fox skipped, a correct 5 6, b correct 6 7]
  corrections: [0 left_out, 1 left_out]
  verdicts: icc
  figures: [2, 2, 2, 60]
a false insertion is removed, with its time:
  record: [+ inserted 1 2 at=0, a correct 5 6, + inserted 6 6.5, b correct 7 8]
  corrections: [1.1-2.1 removed]
  verdicts: cic
  figures: [2, 2, 3, 40]
speech that is called a try is timed, and a try that is called an insertion is not:
  record: [+ inserted 2 3, a correct 5 6, b correct 7 8, + repeated 20 21 at=1]
  corrections: [2-3 self_corrected, 20-21 inserted]
  verdicts: iccI
  figures: [2, 2, 6, 20]
a self-correction is a correct word after a wrong try:
  record: *four
  corrections: [1 self_corrected heard=bee]
  verdicts: ciCkcnn
  figures: [4, 3, 4, 45]
a hesitation can be forgiven, and a hyphenated word's parts counted:
  rules: [probe]
  first_line: 1
  record: [a substituted 1 2 reason=hesitated, mother-in-law correct 2 4 weight=3, ice-cream substituted 4 5 weight=2]
  corrections: [0 correct, 1 substituted right=2, 2 correct]
  verdicts: CSC
  figures: [6, 5, 4, 75]
one correction can undo the stop of a probe:
  rules: [probe]
  first_line: 2
  record: [a substituted 1 2, b skipped, c correct 4 5, d correct 5 6]
  corrections: [0 correct]
  verdicts: CkCC
  figures: [4, 3, 5, 36]
no mark brings a word into the minute:
  rules: [first_minute]
  duration: 70
  record: &long [a correct 1 2, b correct 50 51, c substituted 62 63, d skipped, e correct 64 65, f not_reached]
  corrections: [2 correct, 3 correct, 5 correct]
  verdicts: ccnnnn
  figures: [2, 2, 60, 2]
omitting the words after the minute changes nothing either:
  rules: [first_minute]
  duration: 70
  record: *long
  corrections: [2 skipped, 4 skipped]
  verdicts: ccnnnn
  figures: [2, 2, 60, 2]
a reader whose end is moved back keeps the whole minute:
  rules: [first_minute]
  duration: 70
  record: *long
  corrections: [1 not_reached]
  verdicts: cNnnnn
  figures: [1, 1, 60, 1]
a later start moves the minute:
  rules: [first_minute]
  duration: 70
  record: *long
  corrections: [0 left_out, began 3.5]
  verdicts: cSnnn
  figures: [2, 1, 60, 1]

# Marking by hand

a refused recording is correct up to the last mark, and timed as a whole:
  problem: another text
  duration: 30
  record: &refused [a not_reached, b not_reached, c not_reached, d not_reached, e not_reached]
  corrections: [1 substituted alone=true, 3 correct alone=true]
  verdicts: CSCCn
  figures: [4, 3, 30, 6]
  remarks: [may be too low]
its clock can be set, and its end given as not reached:
  problem: another text
  duration: 30
  record: *refused
  corrections: [began 2, 1 skipped alone=true, 4 not_reached alone=true, ended 14]
  verdicts: CKCCn
  figures: [4, 3, 12, 15]
its unfinished minute needs no clock:
  rules: [first_minute]
  problem: another text
  duration: 64
  record: *refused
  corrections: [2 correct alone=true]
  verdicts: CCCnn
  figures: [3, 3, 60, 3]
marks that were made alone stand when a later run marks the recording:
  duration: 30
  record: [+ inserted 0 1 at=0, a substituted 1 2, b correct 2 3, c skipped, d correct 4 5, e correct 5 6]
  corrections: [began 2, 1 skipped alone=true, 4 not_reached alone=true, ended 14]
  verdicts: CKCcN
  figures: [4, 3, 12, 15]
a few corrections give no figures when a later run refuses the recording:
  problem: another text
  duration: 30
  record: *refused
  corrections: [3 correct]
  verdicts: nnnnn
  figures: [null, null, null, null]

# A text or a record that has changed

corrections follow their words when a title is taken out:
  text: My Dog the dog saw the cat
  record: [The correct 1 2, dog correct 2 3, saw correct 3 4, the correct 4 5, cat. correct 5 6]
  corrections: [1 skipped, 5 substituted, 6 skipped]
  verdicts: cccSK
  figures: [5, 3, 4, 45]
  unkept: 1
a correction stays if one neighbour has changed, but not if its word has:
  text: a x c d
  record: [a correct 1 2, b correct 2 3, c correct 3 4, d correct 4 5]
  corrections: [1 substituted, 2 substituted]
  verdicts: ccSc
  figures: [4, 3, 4, 45]
  unkept: 1
a correction that fits two places is not guessed at:
  text: x a b c a b c
  record: [a correct 1 2, b correct 2 3, c correct 3 4, a correct 4 5, b correct 5 6, c correct 6 7]
  corrections: [2 skipped]
  verdicts: cccccc
  figures: [6, 6, 6, 60]
  unkept: 1
speech that now lies elsewhere is not removed:
  record: [a correct 1 2, + inserted 2 3, b correct 4 5]
  corrections: [2.6-3.6 removed, 7-8 removed, 7-8 -]
  verdicts: cic
  figures: [2, 2, 4, 30]
  unkept: 1

# Missing sound

a lost word is no error, and takes its share of the time with it:
  record: [a correct 1 2, b lost, c correct 3 4, d substituted 4 5, e correct 5 6]
  gaps: [[2.2, 2.8]]
  verdicts: cncsc
  figures: [4, 3, 4, 45]
  remarks: [share of the time]
a gap in a pause changes nothing:
  record: [a correct 1 2, b correct 6 7]
  gaps: [[3, 5]]
  verdicts: cc
  figures: [2, 2, 6, 20]
lost words at either end are not on the clock:
  record: [a lost, b correct 2 3, c correct 3 4, d lost]
  gaps: [[0, 1.5], [4.5, null]]
  verdicts: nccn
  figures: [2, 2, 2, 60]
with more than a quarter of the words lost there is no rate:
  record: [a correct 1 2, b lost, c correct 3 4]
  gaps: [[2.2, 2.8]]
  verdicts: cnc
  figures: [2, 2, null, null]
  remarks: [no rate]
no more time is left out than a gap and two words can hold:
  record: [a correct 0 8 weight=8, b lost weight=4, c correct 9 20 weight=8]
  gaps: [[8.25, 8.75]]
  verdicts: cnc
  figures: [16, 16, 17.5, 54.9]
  remarks: [share of the time]
a timed minute loses the share of its lost words:
  rules: [first_minute]
  duration: 70
  record: [a correct 0 10, b lost, c correct 25 35, d correct 35 45, e correct 45 59, f correct 61 62]
  gaps: [[12, 22]]
  verdicts: cncccn
  figures: [4, 4, 48, 5]
  remarks: [share of the time]
a gap over the end of the minute stops the clock:
  rules: [first_minute]
  duration: 70
  record: [a correct 0 1, b correct 1 2, c lost, d correct 65 66]
  gaps: [[40, 64]]
  verdicts: ccnn
  figures: [2, 2, 40, 3]
  remarks: [breaks off 40 s into the minute]
a recording that is cut off after the minute has a one-minute score:
  rules: [first_minute]
  duration: 62
  record: [a correct 0 1, b correct 50 51, c lost]
  gaps: [[62, null]]
  verdicts: ccn
  figures: [2, 2, 60, 2]
a probe goes on if a word of its first line is lost:
  rules: [probe]
  first_line: 2
  record: [a lost, b substituted 2 3, c correct 3 4]
  gaps: [[0, 1.5]]
  verdicts: nsc
  figures: [2, 1, 2, 30]
a lost word stays lost when another is corrected:
  record: [a correct 1 2, b lost, c substituted 3 4, d correct 4 5]
  gaps: [[2.2, 2.8]]
  corrections: [2 correct]
  verdicts: cnCc
  figures: [3, 3, 3, 60]
  remarks: [share of the time]
a teacher's mark brings a lost word back, with its time:
  record: [a correct 1 2, b lost, c correct 3 4]
  gaps: [[2.2, 2.8]]
  corrections: [1 substituted]
  verdicts: cSc
  figures: [3, 2, 3, 40]

# Told words

a told word is an error, and neither starts nor stops the clock:
  record: [a substituted 1 2 reason=told, b correct 4 5, c correct 5 6, d substituted 9 10 reason=told]
  verdicts: sccs
  figures: [4, 2, 2, 60]
the child's try before it starts the clock:
  record: [+ inserted 1 2 at=0, a substituted 3 4 reason=told, b correct 5 7]
  verdicts: isc
  figures: [2, 1, 6, 10]
the minute runs from the child's first word:
  rules: [first_minute]
  duration: 80
  record: [a substituted 1 2 reason=told, b correct 10 11, c correct 68 69, d correct 71 72]
  verdicts: sccn
  figures: [3, 2, 60, 2]
a told word that the teacher gives back to the child is timed:
  record: [a substituted 1 2 reason=told, b correct 4 5]
  corrections: [0 correct]
  verdicts: Cc
  figures: [2, 2, 4, 30]
so is one that she calls the child's error:
  record: [a substituted 1 2 reason=told, b correct 4 5]
  corrections: [0 substituted]
  verdicts: sc
  figures: [2, 1, 4, 15]
a teacher may mark a word as told:
  record: [a correct 1 2, b correct 4 5]
  corrections: [0 told]
  verdicts: Sc
  figures: [2, 1, 1, 60]
