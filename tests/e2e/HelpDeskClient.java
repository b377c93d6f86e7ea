// Calls the help desk at the URL in its argument, through the classes that wsimport makes of
// wsdl-annotations/styles/document-wrapped.wsdl. It reads back the ticket that it creates, and then
// ticket 7.

import desk.*;
import javax.xml.ws.BindingProvider;
import javax.xml.ws.Holder;
import javax.xml.ws.soap.SOAPFaultException;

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
        System.out.println(id);
        show(desk, id);
        show(desk, 7);
    }

    static void show(HelpDesk desk, long id) {
        try {
            Ticket ticket = desk.getTicket(id);
            System.out.println("ticket " + ticket.getTicketId() + ": " + ticket.getSubject());
        } catch (TicketNotFound_Exception missing) {
            System.out.println(missing.getMessage() + " " + missing.getFaultInfo().getTicketId());
        } catch (SOAPFaultException fault) {
            System.out.println("fault: " + fault.getFault().getFaultString());
        }
    }
}
