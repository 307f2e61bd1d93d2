"""What every numba kernel builds on. The API process imports only `cache_folder`."""
