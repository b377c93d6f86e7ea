"""What the end-to-end tests are made of.

origin     a scriptable server that records the bytes it receives
proxy      the soapdish under test, and its commands
tape       a tape, and the record and replay commands that use it
client     a raw HTTP client, with SOAP calls on top
wire       HTTP messages, built and read
soap       envelopes, and the WSDL of the notes service that most tests use
rental     the car rental service, run for real
sketch     small WSDLs for testing annotate, check and fabricate
description  an independent reading of a WSDL, which judges replies
namespaces  networks and machines of a test's own
tls        throw-away certificates
waiting    waiting for conditions
"""
