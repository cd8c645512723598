"""Finding or downloading what the local server runs on."""
