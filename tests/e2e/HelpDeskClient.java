// Calls the help desk at the URL in its argument, through the classes that wsimport makes of
// wsdl-annotations/styles/document-wrapped.wsdl.

import desk.*;
import javax.xml.ws.BindingProvider;
import javax.xml.ws.Holder;

public class HelpDeskClient {
    public static void main(String[] arguments) {
        HelpDesk desk = new HelpDeskService().getHelpDeskPort();
        ((BindingProvider) desk).getRequestContext()
            .put(BindingProvider.ENDPOINT_ADDRESS_PROPERTY, arguments[0]);

        Holder<Outcome> outcome = new Holder<>();
        Holder<Ticket> ticket = new Holder<>();
        desk.createTicket("No coffee", null, outcome, ticket, new Holder<>());
        System.out.println(outcome.value + " " + ticket.value.getSubject());

        long id = ticket.value.getTicketId();
        try {
            desk.getTicket(id);
        } catch (TicketNotFound_Exception missing) {
            boolean same = missing.getFaultInfo().getTicketId() == id;
            System.out.println(missing.getMessage() + " for the new ID: " + same);
        }
    }
}
