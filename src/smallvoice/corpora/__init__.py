"""The corpus scripts share these base classes, a downloader and a speech synthesiser."""
