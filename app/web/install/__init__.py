"""What a browser needs to install Sayable as an app."""
