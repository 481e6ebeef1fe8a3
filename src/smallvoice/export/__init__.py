"""The files that `align` and `assess` write."""

FORMATS = ("chat", "chat-words", "elan", "srt", "csv")  # that `align` may write, besides TextGrid and CTM
