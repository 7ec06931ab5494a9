"""clrp"""
