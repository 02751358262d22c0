<?php
// Calls fixdec from PHP 8, with no library. Usage: php example.php [URL]

final class FixdecError extends RuntimeException
{
    /** $reason is the service's name for the failure, or "" if it gave none. */
    public function __construct(string $message, public string $reason = "")
    {
        parent::__construct($message);
    }
}

/** Makes a call. It tries again while the server is overloaded or cannot be reached. */
function fixdec(string $url, string $method, array $request): array
{
    $context = stream_context_create(["http" => [
        "method" => "POST",
        "header" => ["Content-Type: application/json", "Connect-Timeout-Ms: 30000"],
        "content" => json_encode((object) $request, JSON_THROW_ON_ERROR),
        "timeout" => 35,
        "ignore_errors" => true,
    ]]);
    $address = rtrim($url, "/") . "/fixdec.v1.DecimalService/$method";
    for ($attempt = 1; $attempt <= 5; $attempt++) {
        $response = json_decode((string) @file_get_contents($address, false, $context), true);
        if ($response !== null && ($response["code"] ?? "") !== "unavailable") {
            break;
        }
        sleep(1);
    }
    if ($response === null) {
        throw new FixdecError("no answer from $url");
    }
    if (isset($response["code"])) {
        $details = array_column($response["details"], "debug", "type");
        throw new FixdecError($response["message"], $details["google.rpc.ErrorInfo"]["reason"] ?? "");
    }
    return $response;
}

$url = $argv[1] ?? "http://127.0.0.1:8080";

// Keep amounts as strings. The server refuses a float, which may already have lost digits.
$product = fixdec($url, "Mul", ["a" => "19.99", "b" => "0.19", "scale" => 2]);
echo "tax: {$product["result"]} inexact: ", json_encode($product["inexact"]), "\n";

$invoice = fixdec($url, "EvaluateSheet", [
    "sheet" => file_get_contents("invoice.sheet"),
    "columns" => [
        "qty" => ["values" => ["3", "0.5", "12"]],
        "price" => ["values" => ["19.99", "8.49", "0.355"]],
        "rate" => ["values" => ["19", "7", "19"]],
    ],
    "rounding" => "ROUNDING_HALF_UP",
]);
$vat = implode(" ", $invoice["groups"]["vat"]["values"]);
echo "vat: $vat total: {$invoice["values"]["total"]}\n";

try {
    fixdec($url, "Div", ["a" => "1", "b" => "0"]);
} catch (FixdecError $error) {
    echo "reason: $error->reason\n";
}

$sum = fixdec($url, "Add", ["a" => "1e5000000", "b" => "1"]);
echo "digits: ", strlen($sum["result"]), "\n";
