"""What the corpus scripts share: a downloader and a speech synthesiser."""
