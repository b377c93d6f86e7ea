<?xml version="1.0" encoding="UTF-8"?>
<!-- The reply to SubmitReading in document-bare.wsdl. -->
<Receipt xmlns="urn:example:meters" xmlns:sd="urn:soapdish:annotations:1">
  <code>100</code>
  <text sd:select="concat('Reading noted for meter ', @meter)"/>
</Receipt>
