#include "base/secret.h"

bool secret_name(struct str name)
{
    static const char anywhere[] = "passw passphrase pwd secret token authoriz authent credential "
                                   "cookie session signature senha kennwort trustedid cardnumber "
                                   "creditcard jwt";
    return str_has_any(name, anywhere) || str_ends_nocase(name, "key") ||
           str_ends_nocase(name, "auth") ||
           str_among(name, "pass pw pin sid sig cvv cvv2 cvc otp nonce");
}
