"""Which journey a passenger chooses, and what that kind of journey is called."""
