"""Best responses, deviations and certificates. Nothing here knows how a state was made."""
