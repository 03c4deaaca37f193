"""The Streamlit app and the command line. Every module here is private."""
