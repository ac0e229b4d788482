"""Many files at once, on any executor. Private, but for what `ohmstrata` exports."""
