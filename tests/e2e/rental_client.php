<?php
// php rental_client.php WSDL PROXY-PORT OPERATION JSON-ARGUMENTS
// Loads the WSDL and makes one call, both through the proxy, and prints the outcome as JSON.
[, $wsdl, $port, $operation, $arguments] = $argv;

$client = new SoapClient($wsdl, [
    'proxy_host' => '127.0.0.1',
    'proxy_port' => (int) $port,
    'cache_wsdl' => WSDL_CACHE_NONE,
    'features' => SOAP_SINGLE_ELEMENT_ARRAYS,
    'trace' => true,
]);
try {
    $outcome = ['result' => $client->$operation(json_decode($arguments))];
} catch (SoapFault $fault) {
    $outcome = ['fault' => $fault->getMessage()];
}
preg_match('/^Soapdish-Source: *(\w+)/mi', $client->__getLastResponseHeaders() ?? '', $source);
echo json_encode($outcome + ['source' => $source[1] ?? null]);
