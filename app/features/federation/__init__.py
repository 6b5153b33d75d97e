"""What single sign-on and LTI share: named hosts, ID tokens, handshakes and identities.

The HTTP and JOSE libraries are imported on first use, so a server that uses neither never loads them.
"""
