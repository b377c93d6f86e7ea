libsoapdish_a_SOURCES += \
    src/wsdl/annotate.c src/wsdl/annotate.h src/wsdl/bindings.c src/wsdl/bindings.h \
    src/wsdl/check.c src/wsdl/check.h src/wsdl/distinct.c src/wsdl/distinct.h src/wsdl/document.c \
    src/wsdl/document.h src/wsdl/documents.c src/wsdl/documents.h src/wsdl/edits.c \
    src/wsdl/edits.h src/wsdl/fabricate.c src/wsdl/fabricate.h src/wsdl/field_operation.c \
    src/wsdl/frame.c src/wsdl/frame.h src/wsdl/imports.c src/wsdl/instance.c src/wsdl/instance.h \
    src/wsdl/leaf.c src/wsdl/leaf.h src/wsdl/library.c src/wsdl/library.h src/wsdl/markup.c \
    src/wsdl/markup.h src/wsdl/merge.c src/wsdl/merge.h src/wsdl/names.c src/wsdl/names.h \
    src/wsdl/natural_key.c src/wsdl/outcome.c src/wsdl/outcome.h src/wsdl/outline.c \
    src/wsdl/outline.h src/wsdl/patch.c src/wsdl/patch.h src/wsdl/paths.c src/wsdl/paths.h \
    src/wsdl/policy.c src/wsdl/policy.h src/wsdl/problems.c src/wsdl/problems.h src/wsdl/propose.c \
    src/wsdl/propose.h src/wsdl/regex.c src/wsdl/regex.h src/wsdl/reply_list.c \
    src/wsdl/reply_list.h src/wsdl/reply_template.c src/wsdl/reply_template.h src/wsdl/sample.c \
    src/wsdl/sample.h src/wsdl/schema.c src/wsdl/schema.h src/wsdl/shape.c src/wsdl/shape.h \
    src/wsdl/simple_type.c src/wsdl/simple_type.h src/wsdl/source.c src/wsdl/source.h \
    src/wsdl/study.c src/wsdl/study.h src/wsdl/supply.c src/wsdl/supply.h src/wsdl/values.c \
    src/wsdl/values.h src/wsdl/wildcard.c src/wsdl/wildcard.h src/wsdl/words.c src/wsdl/words.h \
    src/wsdl/wsdl.c src/wsdl/wsdl.h src/wsdl/wsdl11.c src/wsdl/wsdl20.c
