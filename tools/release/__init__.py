"""The steps that turn a checkout into something a user can install."""
